-- The curves that methods draw of each installed part's health.
SELECT tail_number AS page, part_number, serial_number, c.method, curve, unit, list(significant(age) ORDER BY age) AS ages,
    list(significant(value) ORDER BY age) AS "values"
FROM health_curves AS c JOIN part_rul USING (part_number, serial_number, life) GROUP BY ALL
ORDER BY part_number, serial_number, c.method, curve;
