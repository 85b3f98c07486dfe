-- A part number's readings, a row for each time and age, with the places of its indicators among $names.
SELECT serial_number, life, measured_at, hours, flights, min(days) AS days, min(stated_unit) AS stated_unit,
    list(list_position($names::VARCHAR[], indicator) - 1) AS "columns", list(value) AS "values"
FROM readings WHERE part_number = $part_number GROUP BY 1, 2, 3, 4, 5 ORDER BY 1, 2, 3, 4, 5;
