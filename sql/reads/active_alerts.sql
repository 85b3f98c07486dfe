-- Each installed part's active alerts, once a level, gravest first.
SELECT level, part_number, serial_number, life, tail_number, position, max(evidence) AS evidence
FROM alerts
WHERE active AND tail_number IS NOT NULL
GROUP BY ALL
ORDER BY level, tail_number, position, part_number, serial_number;
