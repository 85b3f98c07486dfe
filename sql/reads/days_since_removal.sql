-- For each serial that has not been fitted since its last unscheduled removal: the days since then.
SELECT part_number, days_between(ended_at, as_of) AS days FROM (
    FROM lives QUALIFY life = max(life) OVER (PARTITION BY part_number, serial_number)
), run WHERE ended_at IS NOT NULL ORDER BY ALL;
