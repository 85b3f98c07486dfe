-- The cone of each installed part's best feature, with that feature's hazard zone.
WITH cones AS (
    SELECT part_number, serial_number, signal, moment, list(flights_ahead ORDER BY flights_ahead) AS flights_ahead,
        list(significant(value_p025) ORDER BY flights_ahead) AS low,
        list(significant(value_mean) ORDER BY flights_ahead) AS mean,
        list(significant(value_p975) ORDER BY flights_ahead) AS high
    FROM feature_projections JOIN feature_ranking USING (part_number, signal, moment) WHERE rank = 1 GROUP BY ALL
)
SELECT tail_number AS page, cones.*, direction, value_p05, value_p50, value_p95
FROM cones JOIN part_rul USING (part_number, serial_number) JOIN hazard_zones USING (part_number, signal, moment)
ORDER BY part_number, serial_number;
