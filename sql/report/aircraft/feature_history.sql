-- What the best feature has gained since each of about a hundred flights of an installed part's life.
WITH followed AS (
    SELECT part_number, serial_number, life, tail_number AS page, signal, moment
    FROM part_rul JOIN feature_ranking USING (part_number) WHERE rank = 1
), flown AS (
    SELECT page, part_number, serial_number, row_number() OVER later - 1 AS flights_ago, count(*) OVER whole AS flights,
        coalesce(sum(f.hours * CASE moment WHEN 'mean' THEN mean WHEN 'variance' THEN variance
            WHEN 'skewness' THEN skewness ELSE kurtosis END) OVER later, 0) AS added_since
    FROM followed JOIN installations AS i USING (part_number, serial_number, life)
    JOIN recorded_flights AS f ON f.tail_number = i.tail_number
        AND f.started_at >= i.installed_at AND f.started_at < coalesce(i.removed_at, TIMESTAMP '9999-12-31')
    LEFT JOIN flight_moments USING (flight_id, signal)
    WINDOW whole AS (PARTITION BY part_number, serial_number), later AS (whole ORDER BY started_at DESC)
)
SELECT page, part_number, serial_number, list(flights_ago ORDER BY flights_ago DESC) AS flights_ago,
    list(significant(added_since) ORDER BY flights_ago DESC) AS added_since
FROM flown WHERE flights_ago % (1 + flights // 100) = 0 GROUP BY ALL ORDER BY part_number, serial_number;
