-- The flights, hours and days of each stay, and the age that a serial brought to its first.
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
    WINDOW earlier AS (PARTITION BY serial_key, life ORDER BY stay ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
), spans AS (
    SELECT s.*, first_flown_at, last_flown_at, hours_per_flight, flights_per_day, hours_per_day, flown.* EXCLUDE (stay),
        coalesce(ended_at, as_of) AS until,
        days_between(installed_at, until) AS days,
        greatest(days_between(installed_at, least(until, first_flown_at)), 0) AS early_days,
        days_between(last_flown_at, until) AS late_days,
        -- The register shows that the aircraft flew on after its flying records end.
        coalesce(status = 'active' AND (busy OR records_stop) AND late_days > 0, false) AS flies_on,
        bool_or(is_first AND greatest(hours_before, flights_before, 0) > 0) OVER (PARTITION BY serial_key)
            AS has_past,
        -- An overhaul restores a part, so its age is counted from there where the register gives that.
        coalesce(hours_since_overhaul, flights_since_overhaul) IS NOT NULL OR condition = 'overhauled' AS since_overhaul,
        if(since_overhaul, coalesce(hours_since_overhaul, if(flights_since_overhaul IS NULL, 0, NULL)), hours_before)
            AS brought_hours,
        if(since_overhaul, coalesce(flights_since_overhaul, if(hours_since_overhaul IS NULL, 0, NULL)), flights_before)
            AS brought_flights,
        is_first AND greatest(brought_hours, brought_flights, 0) > 0 AS brings_age
    FROM totalled AS s JOIN work.aircraft USING (tail_number) LEFT JOIN flown USING (stay), run
), sources AS (
    SELECT *,
        -- The register's totals count where the flying records miss the stay, or a month at either end of it.
        coalesce(hours_flown, flights_flown) IS NOT NULL AND (seen_hours IS NULL OR early_days > 30 OR late_days > 30)
            AS from_register,
        NOT from_register AND (first_flown_at IS NULL OR (early_days > 90 AND NOT has_past)) AS guessed,
        if(guessed, early_days, 0) + if(flies_on AND NOT from_register, least(late_days, days), 0) AS guessed_days,
        coalesce(counted_flights, 0) + if(uncounted_hours > 0, uncounted_hours / hours_per_flight, 0) AS seen_flights,
        coalesce(hours_flown, flights_flown * hours_per_flight) AS stated_hours,
        coalesce(flights_flown, hours_flown / hours_per_flight) AS stated_flights
    FROM spans
)
SELECT *, guessed_days > 0 AND coalesce(hours_per_day, flights_per_day) IS NOT NULL AS estimated,
    CASE WHEN from_register AND (stated_hours IS NOT NULL OR seen_hours IS NULL)
            THEN if(stated_hours < seen_hours, 0, stated_hours - coalesce(seen_hours, 0))
        WHEN guessed OR guessed_days > 0 THEN guessed_days * hours_per_day ELSE 0 END AS early_hours,
    coalesce(seen_hours, 0) + early_hours AS hours,
    CASE WHEN from_register THEN if(stated_flights < seen_flights, seen_flights, stated_flights)
        WHEN guessed OR guessed_days > 0 THEN seen_flights + guessed_days * flights_per_day
        WHEN coalesce(hours_per_flight, flights_per_day) IS NOT NULL THEN seen_flights END AS flights,
    if(brings_age, coalesce(brought_hours, brought_flights * hours_per_flight), 0) AS past_hours,
    if(brings_age, coalesce(brought_flights, brought_hours / hours_per_flight), 0) AS past_flights,
    coalesce(past_hours / hours_per_day, past_flights / flights_per_day, 0) AS past_days
FROM sources;
