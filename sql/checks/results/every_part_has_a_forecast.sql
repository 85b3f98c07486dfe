-- Every installed part has a forecast.
SELECT part_number, count(*) AS parts, min(p.status) AS status
FROM installations AS i LEFT JOIN part_rul AS p USING (part_number, serial_number)
WHERE i.removed_at IS NULL AND p.method IS NULL GROUP BY part_number;
