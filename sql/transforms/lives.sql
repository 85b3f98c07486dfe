-- The age of each stay and each life, and the class of each removal.
CREATE OR REPLACE TABLE work.aged_stays AS
WITH ends AS (
    SELECT stay, first.totals AS at_start, last.totals AS at_end FROM work.stays AS s
    ASOF LEFT JOIN work.flying_so_far AS first ON first.tail_number = s.tail_number AND first.flown_at < s.installed_at
    ASOF JOIN work.flying_so_far AS last
        ON last.tail_number = s.tail_number AND last.flown_at < coalesce(s.ended_at, TIMESTAMP '9999-12-31')
), flown AS (
    SELECT stay, gain(at_start.hours, at_end.hours) AS seen_hours,
        gain(at_start.recorded_hours, at_end.recorded_hours) AS recorded_hours,
        if(gain(at_start.counts, at_end.counts) > 0, gain(at_start.flights, at_end.flights), NULL) AS counted_flights,
        gain(at_start.uncounted_hours, at_end.uncounted_hours) AS uncounted_hours
    FROM ends WHERE gain(at_start.records, at_end.records) > 0
), last_read AS (
    SELECT stay, max(measured_at) AS read_at, max(hours) AS hours, max(flights) AS flights
    FROM with_stay('work.stated_ages') GROUP BY stay
), reached AS (
    -- An installation that has ended went on at its aircraft's pace after its last reading.
    SELECT s.*, if(days_between(read_at, ended_at) > 2, days_between(read_at, ended_at), 0) AS unread_days,
        r.hours + coalesce(unread_days * hours_per_day, 0) AS read_hours,
        r.flights + coalesce(unread_days * flights_per_day, 0) AS read_flights,
        read_at IS NOT NULL AND (prorated OR coalesce(hours_flown, flights_flown) IS NULL) AS from_readings
    FROM work.stays AS s JOIN aircraft USING (tail_number) LEFT JOIN last_read AS r USING (stay)
), totalled AS (
    SELECT * REPLACE (
        if(from_readings, read_hours - least(read_hours, coalesce(
            max(read_hours) OVER earlier, sum(hours_flown) OVER earlier, if(life = 1, hours_before, NULL), 0
        )), hours_flown) AS hours_flown,
        if(from_readings, read_flights - least(read_flights, coalesce(
            max(read_flights) OVER earlier, sum(flights_flown) OVER earlier, if(life = 1, flights_before, NULL), 0
        )), flights_flown) AS flights_flown
    )
    FROM reached
    WINDOW earlier AS (PARTITION BY part_number, serial_number, life ORDER BY stay ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
), spans AS (
    SELECT s.*, a.* EXCLUDE (tail_number), flown.* EXCLUDE (stay), coalesce(ended_at, as_of) AS until,
        days_between(installed_at, until) AS days,
        greatest(days_between(installed_at, least(until, first_flown_at)), 0) AS early_days,
        days_between(last_flown_at, until) AS late_days,
        bool_or(is_first AND greatest(hours_before, flights_before, 0) > 0) OVER (PARTITION BY part_number, serial_number)
            AS has_past
    FROM totalled AS s JOIN aircraft AS a USING (tail_number) LEFT JOIN flown USING (stay), run
), sources AS (
    SELECT *,
        -- The register's totals count where the flying records miss the stay, or a month at either end of it.
        coalesce(hours_flown, flights_flown) IS NOT NULL AND (seen_hours IS NULL OR early_days > 30 OR late_days > 30)
            AS from_register,
        NOT from_register AND (first_flown_at IS NULL OR (early_days > 90 AND NOT has_past)) AS guessed,
        coalesce(counted_flights, 0) + if(uncounted_hours > 0, uncounted_hours / hours_per_flight, 0) AS seen_flights,
        coalesce(hours_flown, flights_flown * hours_per_flight) AS stated_hours,
        coalesce(flights_flown, hours_flown / hours_per_flight) AS stated_flights
    FROM spans
)
SELECT *, guessed AND early_days > 0 AND coalesce(hours_per_day, flights_per_day) IS NOT NULL AS estimated,
    CASE WHEN from_register AND (stated_hours IS NOT NULL OR seen_hours IS NULL)
            THEN if(stated_hours < seen_hours, 0, stated_hours - coalesce(seen_hours, 0))
        WHEN guessed THEN early_days * hours_per_day ELSE 0 END AS early_hours,
    coalesce(seen_hours, 0) + early_hours AS hours,
    CASE WHEN from_register THEN if(stated_flights < seen_flights, seen_flights, stated_flights)
        WHEN guessed THEN seen_flights + early_days * flights_per_day
        WHEN coalesce(hours_per_flight, flights_per_day) IS NOT NULL THEN seen_flights END AS flights,
    if(is_first AND has_past, coalesce(hours_before, flights_before * hours_per_flight), 0) AS past_hours,
    if(is_first AND has_past, coalesce(flights_before, hours_before / hours_per_flight), 0) AS past_flights,
    coalesce(past_hours / hours_per_day, past_flights / flights_per_day, 0) AS past_days
FROM sources;

INSERT INTO installations BY NAME
SELECT part_number, serial_number, life, tail_number, position, installed_at, ended_at AS removed_at, flights, hours,
    coalesce(recorded_hours, 0) AS recorded_hours, early_hours, estimated, path, line
FROM work.aged_stays ORDER BY stay;

INSERT INTO lives BY NAME
WITH summed AS (
    SELECT part_number, serial_number, life, min(installed_at) AS started_at,
        max(ended_at) FILTER (WHERE unscheduled) AS ended_at, max(failure_code) AS failure_code,
        bool_or(s.ended_at IS NULL) AS installed, bool_or(estimated) AS estimated,
        CASE WHEN count(s.flights + past_flights) = count(*) THEN total(s.flights) + total(past_flights) END AS flights,
        CASE WHEN count(s.hours + past_hours) = count(*) THEN total(s.hours) + total(past_hours) END AS hours,
        total(s.days) + total(past_days) AS days, coalesce(total(recorded_hours), 0) AS recorded_hours,
        total(past_flights) AS flights_before, total(past_hours) AS hours_before, total(past_days) AS days_before
    FROM work.aged_stays AS s GROUP BY part_number, serial_number, life
), classed AS (
    SELECT *, CASE
        WHEN ended_at IS NULL THEN if(installed, 'installed', 'shelf')
        WHEN list_contains(excluded_codes, upper(failure_code)) THEN 'excluded_code'
        WHEN flights < min_flights THEN 'infant'
        ELSE 'wear_out' END AS outcome
    FROM summed JOIN work.part_settings USING (part_number)
)
SELECT * EXCLUDE (installed, recorded_hours, min_flights, excluded_codes), ratio(recorded_hours, hours) AS recorded_share,
    CASE outcome
        WHEN 'excluded_code' THEN format('failure code {} is in excluded_codes', failure_code)
        WHEN 'infant' THEN format('removed after {:.0f} flights, under min_flights = {}', floor(flights), min_flights)
        WHEN 'wear_out' THEN 'its failure code is not excluded, and ' || coalesce(
            format('{:.0f} flights reach min_flights = {}', floor(flights), min_flights),
            'min_flights is not applied as flights are unknown'
        ) END AS reason
FROM classed ORDER BY part_number, serial_number, life;

INSERT INTO removal_rates
WITH spans AS (
    SELECT part_number, oldest * span / 10 AS hours_from, if(span = 9, oldest, oldest * (span + 1) / 10) AS hours_to
    FROM (SELECT part_number, max(hours) AS oldest FROM lives GROUP BY part_number), range(10) AS spans(span)
    WHERE oldest > 0
)
SELECT part_number, hours_from, hours_to, count(*),
    total(least(hours, hours_to) - greatest(hours_before, hours_from)) AS exposure,
    count_if(outcome = 'wear_out' AND hours <= hours_to) AS worn,
    count_if(outcome IN ('infant', 'excluded_code') AND hours <= hours_to) AS other,
    1000 * ratio(worn + other, exposure)
FROM spans JOIN lives USING (part_number)
WHERE (hours > hours_from OR (hours = 0 AND hours_from = 0)) AND hours_before <= hours_to
GROUP BY part_number, hours_from, hours_to ORDER BY part_number, hours_from;
