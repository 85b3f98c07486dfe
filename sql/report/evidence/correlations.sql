-- How alike the best features are: a row for each, with those that say much the same next to each other.
SELECT c.part_number AS page, c.moment || ' of ' || c.signal AS feature,
    list(round(hourly_correlation, 2) ORDER BY other.cluster, other.rank) AS correlations
FROM feature_correlations AS c JOIN feature_clusters AS own USING (part_number, signal, moment)
JOIN feature_clusters AS other
    ON other.part_number = c.part_number AND other.signal = other_signal AND other.moment = other_moment
GROUP BY c.part_number, c.signal, c.moment, own.cluster, own.rank ORDER BY own.cluster, own.rank;
