-- Each installed part, and the doubts that its records raise.
WITH numbered AS (
    SELECT *, row_number() OVER (PARTITION BY part_number ORDER BY serial_number, life) - 1 AS life_index FROM lives
)
SELECT part_number, serial_number, life, life_index, tail_number, position, as_of,
    l.flights AS age_flights, l.hours AS age_hours, l.days AS age_days, l.estimated AS age_estimated,
    coalesce(days_between(last_flown_at, as_of) > getvariable('stale_days'), false) AS stale_records,
    EXISTS (
        FROM data_issues AS d
        WHERE d.part_number = l.part_number AND d.serial_number = l.serial_number AND coalesce(d.life, l.life) = l.life
    ) AS record_conflict,
    EXISTS (FROM files WHERE status = 'rejected' AND kind IN ('registers', 'removals', 'flight_hours')) AS rejected_records
FROM installations AS i JOIN numbered AS l USING (part_number, serial_number, life) JOIN aircraft USING (tail_number), run
WHERE i.removed_at IS NULL ORDER BY tail_number, position, part_number, serial_number;
