-- Recorded flights.
-- started_at: The first sample, UTC.
-- ended_at: The last sample, UTC.
-- hours: From the first sample to the last, or airborne time where the settings define it.
-- unusual_mission: The profile lies half again as far from its type as 99% of the training flights.
CREATE VIEW flights AS
SELECT flight_id, tail_number, started_at, ended_at, hours, path, mission_type, unusual_mission
FROM recorded_flights LEFT JOIN flight_missions USING (flight_id);

-- Each recorded flight of each life, across aircraft.
CREATE VIEW part_flights AS
SELECT part_number, serial_number, life, flight_id, i.tail_number, position
FROM installations AS i JOIN recorded_flights AS f ON f.tail_number = i.tail_number
    AND f.started_at >= i.installed_at AND f.started_at < coalesce(i.removed_at, TIMESTAMP '9999-12-31');

-- Every feature of every life after each recorded flight. Filter by part, serial or signal: it is large.
-- started_at: The flight's start, UTC.
-- value: Σ moment × hours over the life's recorded flights so far (Baldo et al., equation 1).
CREATE VIEW cumulative_features AS
WITH features AS (
    SELECT flight_id, signal, 'mean' AS moment, mean AS level FROM flight_moments
    UNION ALL SELECT flight_id, signal, 'variance', variance FROM flight_moments
    UNION ALL SELECT flight_id, signal, 'skewness', skewness FROM flight_moments
    UNION ALL SELECT flight_id, signal, 'kurtosis', kurtosis FROM flight_moments
)
SELECT part_number, serial_number, life, flight_id, started_at, signal, moment,
    sum(coalesce(level, 0) * hours) OVER (
        PARTITION BY part_number, serial_number, life, signal, moment ORDER BY started_at, flight_id
    ) AS "value"
FROM part_flights JOIN flights USING (flight_id) JOIN features USING (flight_id);
