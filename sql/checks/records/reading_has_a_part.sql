-- Each reading was taken in a life of a registered part, unless it is a bench record of damage, and ages do not fall.
WITH placed AS (
    SELECT part_number, serial_number, life, measured_at, min(path) AS path, arg_min(line, (path, line)) AS line,
        max(if(stated_unit = 'hours', hours, flights)) FILTER (WHERE stated_unit IS NOT NULL) AS age,
        bool_or(upper(indicator) = 'DAMAGE') AS measured_damage
    FROM readings GROUP BY 1, 2, 3, 4
)
SELECT min(path) AS path, arg_min(line, (path, line)) AS line, 'warning' AS severity, NULL AS part_number,
    NULL AS serial_number, NULL::INTEGER AS life,
    format('{} {} has {} reading(s) from {} that fall in no life in the register. They are left out; check the numbers and the dates.',
        placed.part_number, placed.serial_number, count(*), day_of(min(measured_at))) AS message
FROM placed WHERE placed.life IS NULL GROUP BY placed.part_number, placed.serial_number HAVING NOT bool_or(measured_damage)
UNION ALL
SELECT arg_min(path, measured_at), arg_min(line, measured_at), 'warning', part_number, serial_number, life,
    format('The age of {} {} falls on {}, though no removal is logged. Readings are ordered by age; log the removal, or correct the age.',
        part_number, serial_number, day_of(min(measured_at)))
FROM (
    FROM placed WHERE life IS NOT NULL AND age IS NOT NULL
    QUALIFY age < lag(age) OVER (PARTITION BY part_number, serial_number, life ORDER BY measured_at)
) GROUP BY part_number, serial_number, life;
