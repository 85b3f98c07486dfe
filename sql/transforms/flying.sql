-- All flying that the records show, recorded or only logged; and each aircraft's pace, state and plans.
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
WITH dated AS (
    -- A month's total, dated at its start or end, is shared among the parts that were on during that month.
    SELECT *, to_local(flown_at, getvariable('timezone'))::DATE AS date FROM work.flying
    WHERE tail_number IN (SELECT tail_number FROM unrecorded_flying WHERE hours > 24)
), monthly AS (
    SELECT *, day(if(day(date) = 1, last_day(date), date)) AS days
    FROM dated
    QUALIFY hours > 24 AND (day(date) = 1 OR last_day(date) - date < 5) AND count(*) OVER (PARTITION BY tail_number, last_day(date)) = 1
), spread AS (
    FROM work.flying ANTI JOIN monthly USING (tail_number, flown_at)
    UNION ALL
    SELECT tail_number, flown_at + INTERVAL 1 DAY * (unnest(range(days)) + 1 - day(date)), flight_id, hours / days, flights / days
    FROM monthly
)
SELECT DISTINCT tail_number, flown_at, {
    'records': count(*) OVER so_far,
    'hours': sum(hours::DECIMAL(18, 9)) OVER so_far,
    'recorded_hours': sum(if(flight_id IS NULL, 0, hours)::DECIMAL(18, 9)) OVER so_far,
    'counts': count(flights) OVER so_far,
    'flights': sum(coalesce(flights, 0)::DECIMAL(18, 9)) OVER so_far,
    'uncounted_hours': sum(if(flights IS NULL, hours, 0)::DECIMAL(18, 9)) OVER so_far
} AS totals
FROM spread WINDOW so_far AS (PARTITION BY tail_number ORDER BY flown_at);

-- Its last year of flying. A long gap, such as a stay in depot, says nothing of its pace and counts as a usual one.
CREATE OR REPLACE TABLE work.last_year AS
WITH spaced AS (
    SELECT tail_number, flown_at, total(hours) AS hours, total(flights) AS flights,
        total(hours * sign(flights)) AS counted_hours,
        days_between(lag(flown_at) OVER (PARTITION BY tail_number ORDER BY flown_at), flown_at) AS gap
    FROM work.flying JOIN (SELECT tail_number, max(flown_at) AS latest FROM work.flying GROUP BY ALL) USING (tail_number)
    WHERE flown_at > latest - INTERVAL 3 YEAR GROUP BY tail_number, flown_at
), habits AS (
    SELECT tail_number, coalesce(median(gap) FILTER (WHERE gap > 0.5), 1) AS usual_gap FROM spaced GROUP BY tail_number
), counted AS (
    SELECT *, CASE WHEN gap IS NULL THEN if(usual_gap >= 7, usual_gap, 1)
        WHEN gap > greatest(45, 4 * usual_gap) THEN usual_gap ELSE gap END AS days
    FROM spaced JOIN habits USING (tail_number)
)
SELECT *, sum(days::DECIMAL(18, 9)) OVER (PARTITION BY tail_number ORDER BY flown_at DESC) - days AS days_back
FROM counted QUALIFY days_back < 365;

-- The rows of inbox/aircraft/. A blank keeps what the row before said, but planned flying ends with a change of status.
CREATE OR REPLACE TABLE work.aircraft_periods AS
WITH dated AS (
    SELECT *, coalesce(to_utc(valid_from, getvariable('timezone')), TIMESTAMP '1900-01-01') AS starts_at
    FROM work.aircraft_states
), stated AS (
    SELECT tail_number, starts_at, unnest(map_keys(attributes) || ['type', 'base']) AS name,
        unnest(map_values(attributes) || [type, base]) AS value
    FROM (SELECT * REPLACE (coalesce(attributes, MAP {}) AS attributes) FROM dated)
), carried AS (
    SELECT d.tail_number, d.starts_at, name, arg_max(value, s.starts_at) AS value
    FROM dated AS d JOIN stated AS s ON s.tail_number = d.tail_number AND s.starts_at <= d.starts_at
    WHERE value IS NOT NULL GROUP BY ALL
), described AS (
    -- One spelling of each value, whatever its case.
    SELECT tail_number, starts_at, to_json(map(list(name ORDER BY name), list(spelling ORDER BY name)))::VARCHAR AS attributes
    FROM (SELECT *, min(value) OVER (PARTITION BY name, upper(value)) AS spelling FROM carried) GROUP BY ALL
), states AS (
    SELECT tail_number, starts_at, valid_from, hours_per_month,
        last_value(coalesce(status, if(hours_per_month > 0, 'active', NULL)) IGNORE NULLS) OVER in_turn AS status
    FROM dated WINDOW in_turn AS (PARTITION BY tail_number ORDER BY starts_at)
)
SELECT tail_number, starts_at, valid_from, status, attributes,
    lead(starts_at, 1, TIMESTAMP '9999-12-31') OVER in_turn AS ends_at, row_number() OVER in_turn = 1 AS is_first,
    last_value(hours_per_month IGNORE NULLS) OVER (PARTITION BY tail_number, status ORDER BY starts_at) / 30.4375
        AS planned_hours_per_day
FROM states LEFT JOIN described USING (tail_number, starts_at)
WINDOW in_turn AS (PARTITION BY tail_number ORDER BY starts_at);

CREATE OR REPLACE TABLE work.aircraft AS
WITH covered AS (
    SELECT tail_number, min(flown_at) AS first_flown_at, max(flown_at) AS last_flown_at, bool_or(logged) AS logged FROM (
        SELECT tail_number, flown_at, false AS logged FROM work.flying
        UNION ALL SELECT tail_number, to_utc(date + INTERVAL 12 HOUR, getvariable('timezone')), true FROM work.logged_days
    ) GROUP BY tail_number
), evidence AS (
    SELECT tail_number, 1 AS source, total(hours) AS hours,
        total(hours) * ratio(total(flights), total(counted_hours)) AS flights, total(days) AS days
    FROM work.last_year GROUP BY tail_number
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
), usual AS (
    SELECT tail_number, arg_min(hours_per_flight, preference) AS hours_per_flight,
        arg_min(flights_per_day, preference) AS flights_per_day, arg_min(hours_per_day, preference) AS hours_per_day
    FROM tails LEFT JOIN offered USING (tail_number) GROUP BY tail_number
), lately AS (
    -- The last quarter's pace stands for the future where it differs from the year's by a quarter and beyond chance.
    SELECT tail_number, max(flown_at) AS flew_at, max(usual_gap) AS usual_gap,
        ratio(total(if(days_back < 90, hours, 0)), total(if(days_back < 90, days, 0))) AS recent,
        sqrt(total((hours - hours_per_day * days) ** 2) / total(days) / 90) AS noise,
        if(abs(recent - max(hours_per_day)) > greatest(3 * noise, 0.25 * max(hours_per_day)) AND total(days) > 180, recent, NULL)
            AS changed_hours_per_day
    FROM work.last_year JOIN usual USING (tail_number) GROUP BY tail_number
), present AS (
    SELECT p.* FROM work.aircraft_periods AS p, run WHERE starts_at <= as_of AND as_of < ends_at
), changes AS (
    -- Parts changed over a month after its flying records end, and how many would be at its earlier rate.
    SELECT tail_number, max(removed_at) AS last_at, count_if(days_between(last_flown_at, removed_at) > 30) AS since,
        count_if(removed_at BETWEEN first_flown_at AND last_flown_at) * max(days_between(last_flown_at, as_of) - 30)
            / greatest(max(days_between(first_flown_at, last_flown_at)), 90) AS if_flown
    FROM work.register JOIN covered USING (tail_number), run WHERE removed_at IS NOT NULL GROUP BY tail_number, part_number
), changed AS (
    -- On a parked aircraft only the part numbers that age by the calendar go on being changed.
    SELECT tail_number, max(if(since > 0, last_at, NULL)) AS last_change_at,
        sum(since) >= greatest(3, 0.7 * total(if_flown))
            AND total(if(since = 0 AND if_flown >= 1, if_flown, 0)) <= 0.2 * total(if_flown) AS still_changed
    FROM changes GROUP BY tail_number
)
SELECT usual.*, first_flown_at, last_flown_at, coalesce(still_changed, false) AS busy,
    days_between(max(last_flown_at) OVER (), max(last_change_at) OVER ()) > 30 AS records_stop,
    CASE WHEN valid_from IS NOT NULL AND flew_at > starts_at + INTERVAL 30 DAY AND status <> 'active'
            AND days_between(flew_at, max(last_flown_at) OVER ()) <= getvariable('stale_days') THEN 'active'
        WHEN planned_hours_per_day = 0 AND status IS DISTINCT FROM 'retired' THEN 'parked'
        WHEN status IS NOT NULL THEN status
        -- Recordings go missing more readily than a log does.
        WHEN days_between(coalesce(flew_at, first_flown_at), max(last_flown_at) OVER ())
            > greatest(getvariable('stale_days'), 3 * usual_gap, if(logged, 0, 180)) AND NOT busy THEN 'silent'
        ELSE 'active' END AS status,
    coalesce(nullif(planned_hours_per_day, 0), changed_hours_per_day, hours_per_day) AS hours_per_day_ahead
FROM usual LEFT JOIN covered USING (tail_number) LEFT JOIN lately USING (tail_number) LEFT JOIN present USING (tail_number)
LEFT JOIN changed USING (tail_number);

INSERT INTO aircraft BY NAME SELECT * EXCLUDE (busy, records_stop) FROM work.aircraft ORDER BY tail_number;

-- The numbers that aircraft and flights have in the methods' arrays.
CREATE OR REPLACE TABLE work.tail_order AS
SELECT tail_number, row_number() OVER (ORDER BY folded('tail', tail_number)) - 1 AS tail_index FROM aircraft;

CREATE OR REPLACE TABLE work.flight_order AS
SELECT flight_id, row_number() OVER (ORDER BY started_at, flight_id) - 1 AS flight_index FROM recorded_flights;
