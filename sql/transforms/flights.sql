-- A few recordings that lie years before all the others are from a clock that was not set, or has rolled over.
CREATE OR REPLACE TABLE work.early_recordings AS
WITH spaced AS (
    SELECT path, segment, tail_number, started_at, cume_dist() OVER in_turn AS share,
        days_between(started_at, lead(started_at) OVER in_turn) AS days_to_next
    FROM inbox.recordings WHERE started_at <= (SELECT as_of FROM run) WINDOW in_turn AS (ORDER BY started_at)
)
FROM spaced WHERE started_at <= (SELECT max(started_at) FROM spaced WHERE share <= 0.2 AND days_to_next > 5 * 365);

-- Recordings become flights. Of two that mostly overlap, one that is archived, or else the shorter, is a duplicate.
-- One that starts as another ends continues it.
CREATE OR REPLACE TABLE work.recordings AS
WITH seen AS (
    SELECT r.* REPLACE (tail_at(r.tail_number, r.started_at) AS tail_number),
        row_number() OVER (ORDER BY f.present DESC, r.ended_at - r.started_at DESC, r.path, r.segment) AS preference
    FROM inbox.recordings AS r JOIN inbox.files AS f USING (path) ANTI JOIN work.early_recordings USING (path, segment)
    WHERE r.started_at <= (SELECT as_of FROM run) AND r.ended_at <= getvariable('believed_until')
), spaced AS (
    SELECT *, started_at >= max(ended_at) OVER (
        PARTITION BY tail_number ORDER BY started_at, preference ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    ) AS clear
    FROM seen
), clustered AS (
    SELECT *, count_if(coalesce(clear, true)) OVER (PARTITION BY tail_number ORDER BY started_at, preference) AS cluster
    FROM spaced
)
SELECT r.* EXCLUDE (clear, cluster), better.path AS duplicate_of
FROM clustered AS r
LEFT JOIN clustered AS better
    ON better.tail_number = r.tail_number AND better.cluster = r.cluster AND better.preference < r.preference
    AND 2 * days_between(greatest(r.started_at, better.started_at), least(r.ended_at, better.ended_at))
        > least(days_between(r.started_at, r.ended_at), days_between(better.started_at, better.ended_at))
QUALIFY row_number() OVER (PARTITION BY r.path, r.segment ORDER BY better.preference) = 1;

CREATE OR REPLACE TABLE work.pieces AS
WITH marked AS (
    SELECT *, coalesce(
        epoch(started_at) - epoch(lag(ended_at) OVER (PARTITION BY tail_number ORDER BY started_at))
            BETWEEN 0 AND getvariable('join_gap_seconds') AND getvariable('join_gap_seconds') > 0,
        false
    ) AS continues
    FROM work.recordings WHERE duplicate_of IS NULL
), named AS (
    SELECT *, tail_number || '-' || strftime(
        max(started_at) FILTER (WHERE NOT continues) OVER (PARTITION BY tail_number ORDER BY started_at), '%Y%m%dT%H%M%S'
    ) AS flight_id
    FROM marked
)
SELECT *, count(*) OVER (PARTITION BY flight_id) > 1 AS joined FROM named;

INSERT INTO recorded_flights BY NAME
SELECT flight_id, tail_number, min(started_at) AS started_at, max(ended_at) AS ended_at,
    sum(hours ORDER BY started_at) AS hours, arg_min(path, started_at) AS path
FROM work.pieces GROUP BY flight_id, tail_number ORDER BY 3, 1;

CREATE OR REPLACE TABLE work.profiles AS
WITH points AS (
    SELECT flight_id, point, epoch(started_at) + (point - 0.5) / 32 * (epoch(ended_at) - epoch(started_at)) AS instant
    FROM recorded_flights, range(1, 33) AS points(point) WHERE flight_id IN (SELECT flight_id FROM work.pieces WHERE joined)
), spans AS (
    SELECT flight_id, altitude_profile, epoch(started_at) AS first_second, epoch(ended_at) - first_second AS span
    FROM work.pieces WHERE joined
)
SELECT flight_id, altitude_profile FROM work.pieces WHERE NOT joined AND altitude_profile IS NOT NULL
UNION ALL
SELECT p.flight_id, list(s.altitude_profile[least(floor((instant - first_second) / span * 32), 31)::INT + 1] ORDER BY point)
FROM points AS p ASOF JOIN spans AS s ON p.flight_id = s.flight_id AND p.instant >= s.first_second
GROUP BY p.flight_id HAVING bool_and(s.altitude_profile IS NOT NULL);

-- usage_flights.sql fills these, where there are summaries.
CREATE OR REPLACE TABLE work.summary_flights (path VARCHAR, line BIGINT, tail_number VARCHAR, is_guessed BOOLEAN);
CREATE OR REPLACE TABLE work.usage_measures (flight_id VARCHAR, signal VARCHAR, value DOUBLE, total DOUBLE);

INSERT INTO files BY NAME
WITH repeated AS (
    SELECT path, 'the same flight as ' || min(duplicate_of) AS repeats FROM work.recordings
    GROUP BY path HAVING bool_and(duplicate_of IS NOT NULL)
    UNION ALL
    SELECT path, 'the same content as ' || min(path) OVER same FROM inbox.files WHERE status = 'loaded' AND kind <> 'hums'
    WINDOW same AS (PARTITION BY kind, content_hash) QUALIFY path > min(path) OVER same
)
SELECT path, kind, if(repeats IS NULL, status, 'duplicate') AS status, coalesce(repeats, reason) AS reason,
    present, size AS size_bytes, content_hash
FROM inbox.files LEFT JOIN repeated USING (path) ORDER BY path;
