-- The flying of a part number's lives: a row a recorded flight, and rows without one for unrecorded hours.
WITH numbered AS (
    SELECT serial_number, life, row_number() OVER (ORDER BY serial_number, life) - 1 AS life_index
    FROM lives WHERE part_number = $part_number AND started_at <= $until
), stays AS (
    SELECT stay, life_index, tail_index, coalesce(early_hours, 0) + coalesce(past_hours, 0) AS early_hours
    FROM work.aged_stays JOIN numbered USING (serial_number, life) JOIN work.tail_order USING (tail_number)
    WHERE part_number = $part_number AND installed_at <= $until
)
SELECT life_index, tail_index, coalesce(flight_index, -1) AS flight_index, hours, false AS early, flown_at
FROM stays JOIN work.stay_flying USING (stay) LEFT JOIN work.flight_order USING (flight_id)
WHERE part_number = $part_number AND flown_at <= $until
UNION ALL
SELECT life_index, tail_index, -1, early_hours, true, NULL FROM stays WHERE early_hours > 0
ORDER BY ALL;
