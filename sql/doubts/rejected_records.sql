-- A table that could have held its records was rejected.
SELECT part_number, serial_number, 'rejected_records' AS flag FROM work.installed
WHERE EXISTS (FROM files WHERE status = 'rejected' AND kind IN ('registers', 'removals', 'flight_hours'))
    OR (
        EXISTS (FROM files WHERE status = 'rejected' AND kind IN ('indicators', 'test_signals'))
        AND part_number IN (SELECT part_number FROM readings)
    );
