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

-- flight_measures, with fatigue damage at the exponents 4, 6 and 7 too. Its logarithm is nearly straight in the exponent.
-- signal: A signal of hums.fatigue, a name in hums.exceedances, or a measure of inbox/usage/.
-- measure: damage_3 to damage_8; count or hours; or total.
-- value: The flight's own amount, which is not multiplied by its hours.
CREATE VIEW flight_amounts AS
WITH damage AS (
    SELECT flight_id, signal, greatest(min(value) FILTER (measure = 'damage_3'), 0) AS d3,
        greatest(min(value) FILTER (measure = 'damage_5'), 0) AS d5, greatest(min(value) FILTER (measure = 'damage_8'), 0) AS d8
    FROM flight_measures WHERE starts_with(measure, 'damage_') GROUP BY ALL HAVING count(value) = 3
)
SELECT flight_id, signal, measure, value FROM flight_measures
UNION ALL SELECT flight_id, signal, 'damage_4', sqrt(d3) * sqrt(d5) FROM damage
UNION ALL SELECT flight_id, signal, 'damage_6', cbrt(d5) ^ 2 * cbrt(d8) FROM damage
UNION ALL SELECT flight_id, signal, 'damage_7', cbrt(d5) * cbrt(d8) ^ 2 FROM damage;

-- What each recorded flight adds to each cumulative feature, with faulty sensors' values repaired.
-- increment: A moment × the flight's hours (Baldo et al., equation 1), or another measure as it is.
CREATE VIEW flight_features AS
WITH measured AS (
    SELECT flight_id, signal, 'mean' AS moment, mean AS level, true AS hourly FROM flight_moments
    UNION ALL SELECT flight_id, signal, 'variance', variance, true FROM flight_moments
    UNION ALL SELECT flight_id, signal, 'skewness', skewness, true FROM flight_moments
    UNION ALL SELECT flight_id, signal, 'kurtosis', kurtosis, true FROM flight_moments
    UNION ALL SELECT flight_id, signal, 'minimum', minimum, false FROM flight_extremes
    UNION ALL SELECT flight_id, signal, 'maximum', maximum, false FROM flight_extremes
    UNION ALL SELECT flight_id, signal, 'travel', travel, false FROM flight_extremes
    UNION ALL SELECT flight_id, signal, measure, value, false FROM flight_amounts
)
SELECT flight_id, signal, moment, coalesce(repaired.value, level) * if(hourly, hours, 1) AS increment
FROM measured JOIN recorded_flights USING (flight_id) LEFT JOIN repaired_features AS repaired USING (flight_id, signal, moment);

-- Every feature of every life after each recorded flight. Filter by part, serial or signal: it is large.
-- started_at: The flight's start, UTC.
-- value: The sum of flight_features.increment over the life's recorded flights so far.
CREATE VIEW cumulative_features AS
WITH felt AS (
    SELECT part_number, serial_number, life, flight_id, signal, moment, increment
    FROM part_flights JOIN flight_features USING (flight_id)
    UNION ALL
    SELECT part_number, serial_number, life, flight_id, own.signal, moment, increment
    FROM part_flights JOIN part_signals AS own USING (part_number, position)
    JOIN flight_features AS recorded USING (flight_id) WHERE recorded.signal = own.source_signal
)
SELECT part_number, serial_number, life, flight_id, started_at, signal, moment,
    sum(coalesce(increment, 0)) OVER (
        PARTITION BY part_number, serial_number, life, signal, moment ORDER BY started_at, flight_id
    ) AS "value"
FROM felt JOIN recorded_flights USING (flight_id);

-- Unscheduled removals by failure mode, and how each mode's were classed.
-- failure_code: From the removal log; NULL where it gives none.
-- removals: Unscheduled removals with this code.
-- share: Their share of the part number's unscheduled removals.
-- infant_removals: Those under min_flights.
-- excluded_removals: Those left out of wear-out by excluded_codes.
-- median_flights: The median age of these removals, in flights. Parts still flying are not counted.
-- median_hours: The same in flying hours.
CREATE VIEW removals_by_mode AS
SELECT part_number, min(failure_code) AS failure_code, count(*)::INTEGER AS removals,
    count(*) / sum(count(*)) OVER (PARTITION BY part_number) AS share,
    count_if(outcome = 'wear_out')::INTEGER AS wear_out_removals, count_if(outcome = 'infant')::INTEGER AS infant_removals,
    count_if(outcome = 'excluded_code')::INTEGER AS excluded_removals,
    median(flights) AS median_flights, median(hours) AS median_hours
FROM lives WHERE outcome IN ('wear_out', 'infant', 'excluded_code') GROUP BY part_number, upper(lives.failure_code);
