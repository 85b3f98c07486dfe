-- The signals of flights that were recorded in several pieces.
CREATE OR REPLACE TABLE work.joined_signals AS
SELECT *, count(DISTINCT started_at) OVER (PARTITION BY flight_id) AS pieces FROM work.piece_signals WHERE joined;

-- The pieces' central moments, moved to their common mean.
INSERT INTO flight_moments
WITH weighed AS (
    SELECT flight_id, signal, started_at, mean, variance AS m2,
        coalesce(skewness, 0) * variance ^ 1.5 AS m3, (coalesce(kurtosis, 0) + 3) * variance ^ 2 AS m4,
        hours * samples / greatest(samples - 1, 1) AS span, span / sum(span ORDER BY started_at) OVER whole AS weight,
        min(mean) OVER whole AS origin
    FROM work.joined_signals
    WINDOW whole AS (PARTITION BY flight_id, signal)
), moved AS (
    SELECT *, origin + sum(weight * (mean - origin) ORDER BY started_at) OVER (PARTITION BY flight_id, signal) AS centre,
        mean - centre AS d
    FROM weighed
)
SELECT flight_id, signal, min(centre), sum(weight * (m2 + d ^ 2) ORDER BY started_at) AS pooled,
    ratio(sum(weight * (m3 + 3 * m2 * d + d ^ 3) ORDER BY started_at), pooled ^ 1.5),
    ratio(sum(weight * (m4 + 4 * m3 * d + 6 * m2 * d ^ 2 + d ^ 4) ORDER BY started_at), pooled ^ 2) - 3
FROM moved GROUP BY flight_id, signal;

-- A total that some piece lacks would be too small, so it is unrecorded.
INSERT INTO flight_extremes
WITH stepped AS (
    SELECT *, abs(first_value - lag(last_value) OVER (PARTITION BY flight_id, signal ORDER BY started_at)) AS step
    FROM work.joined_signals
)
SELECT flight_id, signal, min(minimum), max(maximum), sum(travel + coalesce(step, 0) ORDER BY started_at)
FROM stepped GROUP BY flight_id, signal HAVING count(travel) = min(pieces);

CREATE OR REPLACE TABLE work.joined_fatigue AS
SELECT flight_id, signal, list(residue ORDER BY started_at) AS residues,
    [sum(damage_3 ORDER BY started_at), sum(damage_5 ORDER BY started_at), sum(damage_8 ORDER BY started_at)] AS damage
FROM work.joined_signals GROUP BY flight_id, signal HAVING count(damage_3) = min(pieces);
