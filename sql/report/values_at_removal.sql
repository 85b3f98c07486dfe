-- The selected features, and plain hours, at each recorded wear-out, as shares of their means.
WITH worn AS (
    FROM lives SEMI JOIN feature_ranking USING (part_number) WHERE outcome = 'wear_out' AND recorded_share > 0.15
), listed AS (
    SELECT part_number, rank, moment || ' of ' || signal AS feature, value
    FROM life_features SEMI JOIN worn USING (part_number, serial_number, life)
    JOIN feature_ranking USING (part_number, signal, moment) WHERE selected AND rank <= 8
    UNION ALL SELECT part_number, 99, 'plain hours', hours FROM worn
)
SELECT part_number, feature, ratio(value, avg(value) OVER (PARTITION BY part_number, rank)) AS share FROM listed ORDER BY rank, share;
