-- Each piece of a flight with its signals under their published names and in their published units.
CREATE OR REPLACE VIEW work.piece_signals AS
WITH named AS (
    SELECT p.flight_id, p.started_at, p.hours, p.joined, m.* REPLACE (coalesce(u.signal, m.signal) AS signal),
        coalesce(u.scale, 1) AS scale, coalesce(u.shift, 0) AS shift
    FROM work.pieces AS p JOIN inbox.moments AS m USING (path, segment)
    LEFT JOIN signal_units AS u ON u.tail_number = p.tail_number AND u.recorded_as = m.signal
        AND u.long_name IS NOT DISTINCT FROM m.long_name AND u.recorded_unit IS NOT DISTINCT FROM m.unit
        AND u.archived = (m.minimum IS NULL)
)
SELECT flight_id, started_at, hours, joined, signal, samples, skewness, kurtosis,
    mean * scale + shift AS mean, variance * scale * scale AS variance, travel * scale AS travel,
    minimum * scale + shift AS minimum, maximum * scale + shift AS maximum,
    first_value * scale + shift AS first_value, last_value * scale + shift AS last_value,
    damage_3 * scale ^ 3 AS damage_3, damage_5 * scale ^ 5 AS damage_5, damage_8 * scale ^ 8 AS damage_8,
    list_transform(residue, lambda turn: turn * scale + shift) AS residue
FROM named;

INSERT INTO flight_moments
SELECT flight_id, signal, mean, variance, skewness, kurtosis FROM work.piece_signals WHERE NOT joined;

INSERT INTO flight_extremes
SELECT flight_id, signal, minimum, maximum, travel FROM work.piece_signals WHERE NOT joined AND minimum IS NOT NULL;

INSERT INTO flight_measures
UNPIVOT (
    SELECT flight_id, signal, damage_3, damage_5, damage_8 FROM work.piece_signals WHERE NOT joined AND damage_3 IS NOT NULL
) ON damage_3, damage_5, damage_8;

-- A limit means one thing only in one unit, so flights that state another than the first are unrecorded.
INSERT INTO flight_measures
WITH listed AS (
    SELECT flight_id, started_at, unnest(exceedances, recursive := true)
    FROM (SELECT flight_id, started_at, exceedances FROM work.pieces)
), comparable AS (
    SELECT *, at_start AND lag(at_end, 1, false) OVER (PARTITION BY flight_id, name ORDER BY started_at) AS continues
    FROM listed QUALIFY coalesce(unit = arg_min(unit, (started_at, flight_id)) OVER (PARTITION BY name), true)
), sizes AS (
    SELECT flight_id, count(*) AS pieces FROM work.pieces GROUP BY flight_id
)
UNPIVOT (
    SELECT flight_id, name, sum(count - continues::INTEGER)::DOUBLE AS count, sum(hours ORDER BY started_at) AS hours
    FROM comparable JOIN sizes USING (flight_id) GROUP BY flight_id, name HAVING count(*) = min(pieces)
) ON count, hours;
