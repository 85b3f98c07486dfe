-- All flying that the records show, recorded or only logged, and each aircraft's pace.
INSERT INTO unrecorded_flying
WITH recorded AS (
    SELECT tail_number, to_local(started_at, getvariable('timezone'))::DATE AS date, total(hours) AS hours, count(*) AS flights
    FROM recorded_flights GROUP BY 1, 2
), days AS (
    SELECT tail_number, date, coalesce(l.hours, 0) - coalesce(r.hours, 0) AS difference,
        greatest(l.flights - coalesce(r.flights, 0), 0) * sign(l.flights) AS more_flights,
        -- A log and a recorder never time a flight alike, so a small difference is no missing flight.
        r.hours IS NULL OR coalesce(l.flights <> r.flights, false) OR l.hours IS NULL
            OR abs(difference) > greatest(0.3, 0.2 * l.hours) AS differs
    FROM work.logged_days AS l FULL JOIN recorded AS r USING (tail_number, date)
), netted AS (
    -- A monthly total, or a flight logged on the next day, must not count on top of its recordings.
    SELECT *, sum(difference::DECIMAL(28, 9)) OVER month / sum(greatest(difference, 0)::DECIMAL(28, 9)) OVER month AS share
    FROM days WHERE differs WINDOW month AS (PARTITION BY tail_number, date_trunc('month', date))
), usual AS (
    SELECT tail_number, total(hours) / total(flights) AS hours_per_flight FROM recorded GROUP BY ROLLUP (tail_number)
)
SELECT n.tail_number, date, difference * share,
    coalesce(more_flights, difference / coalesce(own.hours_per_flight, fleet.hours_per_flight)) * share
FROM netted AS n
LEFT JOIN usual AS own ON own.tail_number = n.tail_number
LEFT JOIN usual AS fleet ON fleet.tail_number IS NULL
WHERE difference > 0 AND share > 0 ORDER BY 1, 2;

-- A logged day is taken to be flown at noon.
CREATE OR REPLACE TABLE work.flying AS
SELECT tail_number, started_at AS flown_at, flight_id, hours, 1.0::DOUBLE AS flights FROM recorded_flights
UNION ALL
SELECT tail_number, to_utc(date + INTERVAL 12 HOUR, getvariable('timezone')), NULL, hours, flights FROM unrecorded_flying;

-- Running totals, so that the flying of a stay is one row less another, however long it lasted.
CREATE OR REPLACE TABLE work.flying_so_far AS
SELECT DISTINCT tail_number, flown_at, {
    'records': count(*) OVER so_far,
    'hours': sum(hours::DECIMAL(18, 9)) OVER so_far,
    'recorded_hours': sum(if(flight_id IS NULL, 0, hours)::DECIMAL(18, 9)) OVER so_far,
    'counts': count(flights) OVER so_far,
    'flights': sum(coalesce(flights, 0)::DECIMAL(18, 9)) OVER so_far,
    'uncounted_hours': sum(if(flights IS NULL, hours, 0)::DECIMAL(18, 9)) OVER so_far
} AS totals
FROM work.flying WINDOW so_far AS (PARTITION BY tail_number ORDER BY flown_at);

INSERT INTO aircraft
WITH covered AS (
    SELECT tail_number, min(flown_at) AS first_flown_at, max(flown_at) AS last_flown_at FROM (
        SELECT tail_number, flown_at FROM work.flying
        UNION ALL SELECT tail_number, to_utc(date + INTERVAL 12 HOUR, getvariable('timezone')) FROM work.logged_days
    ) GROUP BY tail_number
), evidence AS (
    SELECT tail_number, 1 AS source, total(hours) AS hours,
        CASE WHEN count(flights) > 0 THEN total(hours) * ratio(total(flights), total(hours * sign(flights))) END AS flights,
        least(days_between(min(first_flown_at), min(last_flown_at)) + 1, 365) AS days
    FROM work.flying JOIN covered USING (tail_number)
    WHERE flown_at > last_flown_at - INTERVAL 365 DAY GROUP BY tail_number
    UNION ALL
    SELECT tail_number, 2, hours_flown, flights_flown, days_between(installed_at, coalesce(removed_at, as_of))
    FROM work.register, run WHERE NOT backwards
    UNION ALL
    SELECT tail_number, 3, max(hours) - min(hours), max(flights) - min(flights), days_between(min(measured_at), max(measured_at))
    FROM work.register JOIN work.stated_ages USING (part_number, serial_number)
    WHERE measured_at > installed_at AND measured_at < coalesce(removed_at, TIMESTAMP '9999-12-31')
    GROUP BY tail_number, part_number, serial_number, installed_at HAVING min(measured_at) < max(measured_at)
), paces AS (
    -- The row without a tail is the fleet's. One aircraft needs four weeks of records to have a daily pace.
    SELECT tail_number, source, if(tail_number IS NULL, 0.5, 28) AS enough,
        nullif(ratio(total(if(flights IS NULL, NULL, hours)), total(if(hours IS NULL, NULL, flights))), 0) AS hours_per_flight,
        nullif(total(flights) / total(if(flights IS NULL, NULL, days)), 0) AS raw_flights,
        nullif(total(hours) / total(if(hours IS NULL, NULL, days)), 0) AS raw_hours,
        CASE WHEN total(days) >= enough AND raw_flights <= 100 THEN raw_flights END AS flights_per_day,
        CASE WHEN total(days) >= enough AND raw_hours <= 24 THEN raw_hours END AS hours_per_day
    FROM evidence GROUP BY GROUPING SETS ((tail_number, source), (source))
), tails AS (
    SELECT spelling AS tail_number FROM work.spellings WHERE kind = 'tail'
), offered AS (
    SELECT tails.tail_number, paces.* EXCLUDE (tail_number), source AS preference FROM tails JOIN paces USING (tail_number)
    UNION ALL
    SELECT tails.tail_number, paces.* EXCLUDE (tail_number), source + 3 FROM tails JOIN paces ON paces.tail_number IS NULL
)
SELECT tail_number, min(first_flown_at), min(last_flown_at), arg_min(hours_per_flight, preference),
    arg_min(flights_per_day, preference), arg_min(hours_per_day, preference)
FROM tails LEFT JOIN covered USING (tail_number) LEFT JOIN offered USING (tail_number)
GROUP BY tail_number ORDER BY tail_number;

-- The numbers that aircraft and flights have in the methods' arrays.
CREATE OR REPLACE TABLE work.tail_order AS
SELECT tail_number, row_number() OVER (ORDER BY tail_number) - 1 AS tail_index FROM aircraft;

CREATE OR REPLACE TABLE work.flight_order AS
SELECT flight_id, row_number() OVER (ORDER BY started_at, flight_id) - 1 AS flight_index FROM recorded_flights;
