-- Every serial on record, with where it is now.
SELECT part_number, serial_number, tail_number, position
FROM (SELECT DISTINCT part_number, serial_number FROM installations) LEFT JOIN part_rul USING (part_number, serial_number)
ORDER BY tail_number IS NULL, part_number, serial_number;
