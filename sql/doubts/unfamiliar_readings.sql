-- Its latest test signal, taken in this life, is unlike the training set.
WITH last_test AS (
    SELECT part_number, serial_number, max(measured_at) AS tested_at, arg_max(unfamiliar, (measured_at, unfamiliar)) AS unfamiliar
    FROM test_signals GROUP BY 1, 2
)
SELECT part_number, serial_number, 'unfamiliar_readings' AS flag
FROM work.installed JOIN lives USING (part_number, serial_number, life) JOIN last_test USING (part_number, serial_number)
WHERE unfamiliar AND tested_at > started_at;
