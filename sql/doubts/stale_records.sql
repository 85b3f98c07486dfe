-- Its aircraft's flying, or failing that its own readings, ended long before the run's date, and it is not known to be idle.
WITH last_read AS (SELECT part_number, serial_number, life, max(measured_at) AS read_at FROM readings GROUP BY ALL)
SELECT part_number, serial_number, 'stale_records' AS flag
FROM work.installed JOIN aircraft USING (tail_number) LEFT JOIN last_read USING (part_number, serial_number, life), run
WHERE days_between(coalesce(last_flown_at, read_at), as_of) > getvariable('stale_days') AND status NOT IN ('parked', 'retired');
