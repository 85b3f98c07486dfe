-- Lives with an alarm from a method that only watches their readings, so that their forecast knows nothing of it.
SELECT DISTINCT part_number, serial_number, life
FROM work.episodes AS alarm JOIN method_choices AS chosen USING (part_number)
WHERE level = 'alarm' AND cleared_at IS NULL AND alarm.method <> chosen.method
    AND alarm.method IN (SELECT method FROM health_history);
