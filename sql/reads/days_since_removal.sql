-- For each serial of a part number that has not been fitted since its last unscheduled removal: the days since then.
SELECT days_between(ended_at, as_of) FROM (
    FROM lives WHERE part_number = ? QUALIFY life = max(life) OVER (PARTITION BY serial_number)
), run WHERE ended_at IS NOT NULL ORDER BY 1;
