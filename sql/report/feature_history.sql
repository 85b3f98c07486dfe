-- What the best feature has gained since each of about a hundred flights of an installed part's life.
WITH flown AS (
    SELECT part_number, serial_number, row_number() OVER later - 1 AS flights_ago, count(*) OVER whole AS flights,
        coalesce(sum(hours * CASE moment WHEN 'mean' THEN mean WHEN 'variance' THEN variance
            WHEN 'skewness' THEN skewness ELSE kurtosis END) OVER later, 0) AS added_since
    FROM part_flights SEMI JOIN part_rul USING (part_number, serial_number, life) JOIN flights USING (flight_id)
    JOIN (SELECT part_number, signal, moment FROM feature_ranking WHERE rank = 1) USING (part_number)
    LEFT JOIN flight_moments USING (flight_id, signal)
    WINDOW whole AS (PARTITION BY part_number, serial_number), later AS (whole ORDER BY started_at DESC)
)
SELECT * EXCLUDE (flights) FROM flown WHERE flights_ago % (1 + flights // 100) = 0 ORDER BY flights_ago DESC;
