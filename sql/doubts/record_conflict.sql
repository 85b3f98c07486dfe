-- A data issue names its life, or its serial.
SELECT part_number, serial_number, 'record_conflict' AS flag
FROM work.installed AS i JOIN work.record_issues AS issue USING (part_number, serial_number)
WHERE coalesce(issue.life, i.life) = i.life;
