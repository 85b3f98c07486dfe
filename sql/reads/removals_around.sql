-- Each unscheduled removal, in days after that moment.
SELECT part_number, serial_number, days_between($moment, ended_at) AS days, started_at <= $moment AND days > 0 AS was_on
FROM lives WHERE ended_at IS NOT NULL ORDER BY ALL;
