-- A table that could have held its records was rejected, or its last good rows stand in.
WITH troubled AS (
    SELECT kind, 'rejected_records' AS flag FROM inbox.files WHERE status = 'rejected'
    UNION SELECT kind, 'stale_table' FROM inbox.files WHERE stale IS NOT NULL
)
SELECT part_number, serial_number, flag FROM work.installed, troubled
WHERE kind IN ('registers', 'removals', 'flight_hours', 'usage', 'aircraft', 'events')
    OR kind IN ('indicators', 'test_signals') AND part_number IN (SELECT part_number FROM readings);
