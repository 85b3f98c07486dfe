-- Readings, a row for each part, time and age, with the places of its indicators among those of its part number.
WITH places AS (
    SELECT part_number, indicator, row_number() OVER (PARTITION BY part_number ORDER BY indicator_key(indicator)) - 1 AS place
    FROM (SELECT DISTINCT part_number, indicator FROM readings)
)
SELECT part_number, serial_number, life, measured_at, hours, flights, min(days) AS days, min(stated_unit) AS stated_unit,
    list(place) AS "columns", list(value) AS "values"
FROM readings JOIN places USING (part_number, indicator)
GROUP BY 1, 2, 3, 4, 5, 6 ORDER BY part_number, upper(serial_number), life, measured_at, hours, flights;
