-- No record is dated after tomorrow. One that is would become the run's as-of date.
WITH dated AS (
    SELECT path, NULL AS line, started_at AS moment FROM recorded_flights
    UNION ALL SELECT path, line, greatest(installed_at, removed_at) FROM work.register
    UNION ALL SELECT path, line, removed_at FROM work.removal_log
    UNION ALL SELECT path, line, date::TIMESTAMP FROM work.logged_days
)
SELECT path, line, 'warning' AS severity,
    format('This is dated {}, in the future, and the run is as of then. Correct the date, or give --as-of.', day_of(moment)) AS message
FROM dated WHERE moment > timezone('UTC', now()) + INTERVAL 2 DAY ORDER BY moment DESC, path, line LIMIT 1;
