-- Each installed part, and the doubts that its records raise.
WITH numbered AS (
    SELECT *, row_number() OVER (PARTITION BY part_number ORDER BY serial_number, life) - 1 AS life_index FROM lives
), last_read AS (
    SELECT part_number, serial_number, life, max(measured_at) AS read_at FROM readings GROUP BY 1, 2, 3
), last_test AS (
    SELECT part_number, serial_number, max(measured_at) AS tested_at, arg_max(unfamiliar, (measured_at, unfamiliar)) AS unfamiliar
    FROM test_signals GROUP BY 1, 2
)
SELECT part_number, serial_number, life, life_index, tail_number, position, as_of,
    l.flights AS age_flights, l.hours AS age_hours, l.days AS age_days, l.estimated AS age_estimated,
    coalesce(days_between(coalesce(last_flown_at, read_at), as_of) > getvariable('stale_days'), false) AS stale_records,
    EXISTS (
        FROM data_issues AS d
        WHERE d.part_number = l.part_number AND d.serial_number = l.serial_number AND coalesce(d.life, l.life) = l.life
    ) AS record_conflict,
    EXISTS (
        FROM files WHERE status = 'rejected' AND (
            kind IN ('registers', 'removals', 'flight_hours')
            OR (kind IN ('indicators', 'test_signals') AND l.part_number IN (SELECT part_number FROM last_read))
        )
    ) AS rejected_records,
    coalesce(unfamiliar AND tested_at > l.started_at, false) AS unfamiliar_readings
FROM installations AS i JOIN numbered AS l USING (part_number, serial_number, life) JOIN aircraft USING (tail_number)
LEFT JOIN last_read USING (part_number, serial_number, life) LEFT JOIN last_test USING (part_number, serial_number), run
WHERE i.removed_at IS NULL ORDER BY tail_number, position, part_number, serial_number;
