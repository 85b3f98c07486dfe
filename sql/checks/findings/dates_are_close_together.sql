-- The newest record sets the run's date. An installation or a removal a year after all the others is taken, but pointed out.
WITH dated AS (
    SELECT path, min(line) AS line, date FROM work.logged_days GROUP BY path, date
    UNION ALL SELECT path, NULL, started_at::DATE FROM recorded_flights GROUP BY ALL
    UNION ALL SELECT path, min(line), measured_at::DATE AS day FROM readings GROUP BY path, day
    UNION ALL SELECT path, min(line), occurred_at::DATE AS day FROM work.events GROUP BY path, day
    UNION ALL SELECT path, min(line), greatest(installed_at, removed_at)::DATE AS day FROM work.register GROUP BY path, day
    UNION ALL SELECT path, min(line), removed_at::DATE AS day FROM work.removal_log GROUP BY path, day
), days AS (
    SELECT date, min(path) AS path, arg_min(line, path) AS line, date - lag(date) OVER (ORDER BY date) AS gap FROM dated GROUP BY date
)
SELECT path, line, 'warning' AS severity,
    format('This is dated {}, {} days after every other record of the fleet, and the run is as of then. If the year is a slip, correct it.', date, gap) AS message
FROM days
WHERE date = (SELECT max(date) FROM days) AND gap > 300 AND (SELECT count(*) >= 30 AND quantile_cont(gap, 0.75) <= 10 FROM days);
