-- For each installed part that has a limit: the days until the first, and those that a new part would have.
SELECT tail_number, part_number, serial_number, greatest(min(days_left), 0) AS days_left,
    greatest(min("interval" / CASE unit WHEN 'hours' THEN hours_per_day WHEN 'flights' THEN flights_per_day ELSE 1 END), 1)
        AS interval_days,
    arg_min(kind, (days_left, kind)) = 'life_limit' AS scraps
FROM part_limits JOIN work.installed USING (part_number, serial_number) JOIN aircraft USING (tail_number)
WHERE days_left IS NOT NULL GROUP BY ALL;
