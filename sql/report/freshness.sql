-- Each kind of input: its files, and its newest record.
WITH newest AS (
    SELECT 'hums' AS kind, max(ended_at) AS newest FROM flights
    UNION ALL SELECT 'registers', max(greatest(installed_at, removed_at)) FROM installations
    UNION ALL SELECT 'removals', max(removed_at) FROM work.removal_log
    UNION ALL SELECT 'flight_hours', max(date) FROM work.logged_days
    UNION ALL SELECT 'indicators', max(measured_at) FROM readings WHERE path LIKE 'indicators/%'
    UNION ALL SELECT 'test_signals', max(measured_at) FROM test_signals
)
SELECT kind, count_if(status = 'loaded') AS loaded, count_if(status = 'rejected') AS rejected,
    count_if(status IN ('skipped', 'duplicate')) AS passed_over, min(newest) AS newest
FROM files LEFT JOIN newest USING (kind) GROUP BY kind ORDER BY kind;
