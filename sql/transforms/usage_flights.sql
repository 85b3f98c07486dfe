-- Rows of usage/ become flights whose measures have a mean. A day of several flights is cut into equal ones.
-- Where a flight is recorded too, the recording gives its hours and the row only adds its measures.
CREATE OR REPLACE TABLE work.summary_flights AS
WITH recordings AS (
    SELECT *, to_local(started_at, getvariable('timezone'))::DATE AS date FROM recorded_flights
), counted AS (
    SELECT *, count(*) OVER (PARTITION BY tail_number, date) AS rows_that_day
    FROM work.usage_rows WHERE counts AND coalesce(hours, 1) > 0 AND (hours IS NOT NULL OR coalesce(flights, 1) > 0)
), covered AS (
    SELECT u.path, u.line, u.tail_number, u.date, u.started_at AS stated_start, nth, r.flight_id
    FROM counted AS u JOIN recordings AS r ON r.tail_number = u.tail_number AND r.date = u.date
    WHERE u.started_at IS NULL
        OR (u.started_at < r.ended_at AND u.started_at + to_seconds(3600 * coalesce(u.hours, 0.5)) > r.started_at)
), usual AS (
    SELECT ratio(total(hours), total(flights)) AS hours_per_flight FROM (
        SELECT hours, flights FROM work.logged_days WHERE flights > 0 UNION ALL SELECT hours, 1 FROM recorded_flights
    )
), sized AS (
    SELECT u.*, coalesce(u.flights, if(started_at IS NULL AND rows_that_day = 1, l.flights, NULL), 1) AS row_flights,
        coalesce(u.hours, nullif(l.hours, 0) / rows_that_day, row_flights * hours_per_flight) AS known_hours,
        coalesce(known_hours, row_flights) AS row_hours, greatest(round(row_flights), ceil(row_hours / 24), 1)::INT AS pieces
    FROM counted AS u LEFT JOIN work.logged_days AS l USING (tail_number, date), usual
    WHERE NOT EXISTS (FROM covered AS c WHERE c.tail_number = u.tail_number AND c.date = u.date AND c.nth = u.nth
        AND c.stated_start IS NOT DISTINCT FROM u.started_at)
), cut AS (
    SELECT *, unnest(range(pieces)) AS piece FROM sized
), timed AS (
    -- Like a logged day, a day without times is flown at noon. A second sets its flights apart.
    SELECT *, coalesce(
        started_at + to_seconds(piece),
        to_utc(date + INTERVAL 12 HOUR, getvariable('timezone'))
            + to_seconds(row_number() OVER (PARTITION BY tail_number, date ORDER BY nth, piece) - 1)
    ) AS starts
    FROM cut
)
SELECT path, line, tail_number, date, started_at AS stated_start, nth, starts AS started_at, row_hours / pieces AS hours,
    known_hours IS NULL AS is_guessed, tail_number || '-' || strftime(starts, '%Y%m%dT%H%M%S') AS flight_id
FROM timed QUALIFY row_number() OVER (PARTITION BY flight_id ORDER BY starts, piece) = 1
UNION ALL BY NAME FROM covered;

INSERT INTO recorded_flights BY NAME
SELECT flight_id, tail_number, started_at, started_at + to_seconds(3600 * hours) AS ended_at, hours, path
FROM work.summary_flights ANTI JOIN recorded_flights USING (flight_id) WHERE started_at IS NOT NULL ORDER BY started_at, flight_id;

-- `value` suits a measure that is a mean, and `total`, the flight's share of its row, one that is a count or a sum.
INSERT INTO work.usage_measures
WITH stated AS (
    SELECT path, tail_number, date, started_at, nth, unnest(map_keys(measures)) AS measure, unnest(map_values(measures)) AS value
    FROM work.usage_rows
), once AS (
    SELECT tail_number, date, started_at, nth, indicator_key(measure) AS key, arg_max(value, (path, value)) AS value
    FROM stated GROUP BY ALL
), names AS (
    SELECT indicator_key(measure) AS key, min(measure) AS signal FROM (SELECT DISTINCT measure FROM stated) GROUP BY ALL
), shares AS (
    SELECT *, 1 / count(*) OVER (PARTITION BY tail_number, date, stated_start, nth) AS share FROM work.summary_flights
)
SELECT flight_id, signal, if(count(*) = 1, min(value), total(value) / count(*)), total(value * share)
FROM shares AS f JOIN once AS m ON m.tail_number = f.tail_number AND m.date = f.date AND m.nth = f.nth
    AND m.started_at IS NOT DISTINCT FROM f.stated_start
JOIN names USING (key) GROUP BY flight_id, signal;

DELETE FROM work.usage_measures AS u
WHERE EXISTS (FROM flight_moments AS m WHERE m.flight_id = u.flight_id AND upper(m.signal) = upper(u.signal));

INSERT INTO flight_moments BY NAME SELECT flight_id, signal, value AS mean FROM work.usage_measures ORDER BY ALL;
INSERT INTO flight_measures BY NAME SELECT flight_id, signal, 'total' AS measure, total AS value FROM work.usage_measures ORDER BY ALL;
