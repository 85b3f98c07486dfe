-- An aircraft that flies is in a register, and where the fleet has flying records, each aircraft has some.
WITH flown AS (
    SELECT tail_number, path, NULL AS line FROM recorded_flights UNION ALL SELECT tail_number, path, line FROM work.logged_days
)
SELECT min(path) AS path, first(line ORDER BY path, line) AS line, 'warning' AS severity,
    format('Tail {} is in no register, so its flying counts for no part. Check its spelling, or add its parts.', tail_number) AS message
FROM flown ANTI JOIN work.register USING (tail_number) GROUP BY tail_number
UNION ALL
SELECT min(path), first(line ORDER BY path, line), 'warning',
    format('Tail {} has no recordings, logged hours or hours_flown, so its flying is estimated from the fleet''s pace. Check its spelling, or add its flying.', tail_number)
FROM work.register ANTI JOIN flown USING (tail_number) WHERE EXISTS (FROM flown)
GROUP BY tail_number HAVING count(coalesce(hours_flown, flights_flown)) = 0;
