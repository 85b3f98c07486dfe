-- Readings as `gather_feeds` takes them, already averaged over its ticks of $tick seconds. A part number's own are of
-- no use without $fewest unscheduled removals. An aircraft's have no part number, unless they have reached a part.
WITH own AS (
    SELECT part_number, serial_number || chr(10) || life AS place, indicator, measured_at, value
    FROM readings SEMI JOIN (
        SELECT part_number FROM lives GROUP BY ALL HAVING count_if(removal_counts) >= $fewest
    ) USING (part_number)
    WHERE life IS NOT NULL
), of_aircraft AS (
    SELECT '' AS part_number, tail_number AS place, measured_at, value,
        concat(indicator, ' of ' || t.part_number, ' at ' || t.position) AS indicator
    FROM work.tail_readings AS t
    ANTI JOIN (SELECT DISTINCT tail_number, position, part_number FROM installations) AS i
        ON i.tail_number = t.tail_number AND i.position = t.position AND i.part_number = coalesce(t.part_number, i.part_number)
), ticks AS (
    SELECT part_number, place, indicator, floor((epoch(measured_at) - 1) / $tick) AS tick,
        max(measured_at) AS measured_at, favg(value) AS value, count(DISTINCT measured_at) AS readings
    FROM (FROM own UNION ALL BY NAME FROM of_aircraft) WHERE isfinite(value) GROUP BY 1, 2, 3, 4
), spellings AS (
    SELECT part_number, indicator, min(indicator) OVER (PARTITION BY part_number, indicator_key(indicator)) AS name
    FROM (SELECT DISTINCT part_number, indicator FROM ticks)
)
SELECT part_number, place, name AS indicator, measured_at, value, readings
FROM ticks JOIN spellings USING (part_number, indicator) ORDER BY 1, 3, 2, 4, 5;
