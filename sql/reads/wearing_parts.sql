-- Up to 32 installed parts of each part number that wears out, and the limit that it has now, in any unit.
WITH limits AS (
    SELECT part_number, map(list(unit), list("interval")) AS limits FROM (
        SELECT part_number, unit, min("interval") AS "interval" FROM part_limits GROUP BY ALL
    ) GROUP BY ALL
)
SELECT part_number, serial_number, life_index, tail_number, 0.0 AS age_flights, 0.0 AS age_hours, 0.0 AS age_days,
    limits['flights'] AS flights, limits['hours'] AS hours, limits['days'] AS days, coalesce(doubts, '') AS doubts
FROM installations JOIN work.numbered_lives USING (part_number, serial_number, life)
JOIN part_reliability USING (part_number) LEFT JOIN limits USING (part_number)
LEFT JOIN work.part_doubts USING (part_number, serial_number)
WHERE removed_at IS NULL AND wears_out
QUALIFY row_number() OVER (PARTITION BY part_number ORDER BY md5(upper(serial_number))) <= 32
ORDER BY part_number, life_index;
