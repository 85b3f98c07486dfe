-- What the best feature has gained since each of about a hundred flights of an installed part's life.
WITH followed AS (
    SELECT part_number, serial_number, life, tail_number AS page, signal, moment
    FROM part_rul JOIN feature_ranking USING (part_number)
    SEMI JOIN feature_projections USING (part_number, serial_number) WHERE rank = 1
), flights_of_life AS (
    SELECT page, part_number, serial_number, flight_id, started_at, coalesce(source_signal, signal) AS signal, moment
    FROM followed JOIN part_flights USING (part_number, serial_number, life) JOIN recorded_flights USING (flight_id)
    LEFT JOIN part_signals USING (part_number, signal, position)
), flown AS (
    SELECT page, part_number, serial_number, row_number() OVER later - 1 AS flights_ago, count(*) OVER whole AS flights,
        coalesce(sum(increment) OVER (later ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING), 0) AS added_since
    FROM flights_of_life LEFT JOIN flight_features USING (flight_id, signal, moment)
    WINDOW whole AS (PARTITION BY part_number, serial_number), later AS (whole ORDER BY started_at DESC)
)
SELECT page, part_number, serial_number, list(flights_ago ORDER BY flights_ago DESC) AS flights_ago,
    list(significant(added_since) ORDER BY flights_ago DESC) AS added_since
FROM flown WHERE flights_ago % (1 + flights // 100) = 0 GROUP BY ALL ORDER BY part_number, serial_number;
