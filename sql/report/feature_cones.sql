-- The cone of each installed part's best feature.
SELECT part_number, serial_number, flights_ahead, value_p025, value_mean, value_p975
FROM feature_projections JOIN feature_ranking USING (part_number, signal, moment) WHERE rank = 1 ORDER BY flights_ahead;
