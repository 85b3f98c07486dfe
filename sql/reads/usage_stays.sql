-- Every installation, with its life's row among its part number's lives and the hours flown before the records.
SELECT part_number, dense_rank() OVER (PARTITION BY part_number ORDER BY upper(serial_number), life) - 1 AS life_index,
    tail_index, position, installed_at, ended_at AS removed_at,
    coalesce(early_hours, 0) + coalesce(past_hours, 0) AS early_hours
FROM work.aged_stays JOIN work.tail_order USING (tail_number) ORDER BY part_number, life_index, installed_at, stay;
