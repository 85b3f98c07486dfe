-- The selected features, and plain hours, at the latest recorded wear-outs, as shares of their means.
WITH worn AS (
    FROM lives SEMI JOIN feature_ranking USING (part_number) WHERE outcome = 'wear_out' AND recorded_share > 0.15
    QUALIFY row_number() OVER (PARTITION BY part_number ORDER BY ended_at DESC, serial_number) <= 400
), listed AS (
    SELECT part_number, rank, moment || ' of ' || signal AS feature, value
    FROM life_features SEMI JOIN worn USING (part_number, serial_number, life)
    JOIN feature_ranking USING (part_number, signal, moment) WHERE selected AND rank <= 8
    UNION ALL SELECT part_number, 99, 'plain hours', hours FROM worn
), shares AS (
    SELECT *, value / nullif(avg(value) OVER (PARTITION BY part_number, rank), 0) AS share FROM listed
)
SELECT part_number AS page, feature, list_sort(list(round(share, 3))) AS shares
FROM shares GROUP BY part_number, rank, feature ORDER BY rank;
