-- Each installed part, and the doubts that its records raise.
WITH numbered AS (
    SELECT *, row_number() OVER (PARTITION BY part_number ORDER BY serial_number, life) - 1 AS life_index FROM lives
), doubts AS (
    SELECT part_number, serial_number, list(flag ORDER BY flag) AS doubts FROM work.doubts GROUP BY ALL
)
SELECT part_number, serial_number, life, life_index, tail_number, position, as_of,
    flights AS age_flights, hours AS age_hours, days AS age_days, coalesce(doubts, []) AS doubts
FROM work.installed JOIN numbered USING (part_number, serial_number, life) LEFT JOIN doubts USING (part_number, serial_number), run
ORDER BY tail_number, position, part_number, serial_number;
