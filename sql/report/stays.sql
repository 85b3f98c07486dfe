-- Every installation of each serial that is installed now.
SELECT i.*, if(removed_at = ended_at, outcome, NULL) AS outcome, failure_code
FROM installations AS i JOIN lives USING (part_number, serial_number, life) SEMI JOIN part_rul USING (part_number, serial_number)
ORDER BY installed_at DESC;
