-- Each installed part's active alerts, once a level, gravest first.
SELECT DISTINCT level, part_number, serial_number, life, tail_number, position
FROM alerts
WHERE active AND tail_number IS NOT NULL
ORDER BY level, tail_number, position, part_number, serial_number;
