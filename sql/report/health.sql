-- The health of each installed part over its present life.
SELECT part_number, serial_number, method, indicator, unit, age, observed, level, threshold
FROM health_history SEMI JOIN part_rul USING (part_number, serial_number, life) ORDER BY age;
