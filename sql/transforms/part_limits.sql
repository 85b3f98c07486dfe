-- Each stay's age at its start from the other origins that the hazard model tries.
CREATE OR REPLACE TABLE work.earlier_ages AS
SELECT stay,
    greatest(flights_before, age_before(
        sum((flights + greatest(past_flights, if(is_first, flights_before, 0)))::DECIMAL(18, 6)) OVER serial, flights
    )) AS flights_since_new,
    greatest(hours_before, age_before(
        sum((hours + greatest(past_hours, if(is_first, hours_before, 0)))::DECIMAL(18, 6)) OVER serial, hours
    )) AS hours_since_new,
    days_between(first_fitted_at, installed_at) + first(past_days) OVER serial AS days_since_new,
    age_before(sum((flights + past_flights)::DECIMAL(18, 6)) OVER repair, flights) AS flights_since_repair,
    age_before(sum((hours + past_hours)::DECIMAL(18, 6)) OVER repair, hours) AS hours_since_repair,
    age_before(sum((days + past_days)::DECIMAL(18, 6)) OVER repair, days) AS days_since_repair
FROM work.exposure
WINDOW serial AS (PARTITION BY serial_key ORDER BY stay), repair AS (PARTITION BY serial_key, sure_repairs ORDER BY stay);

INSERT INTO part_limits BY NAME
WITH used AS (
    SELECT part_number, serial_number, kind, unit, interval, stated, interval - in_unit(unit, flights, hours, days) - if(
        kind = 'overhaul',
        in_unit(unit, coalesce(flights_since_overhaul, flights_at_start), coalesce(hours_since_overhaul, hours_at_start), days_at_start),
        in_unit(unit, flights_since_new, hours_since_new, days_since_new)
    ) AS remaining,
        coalesce(ratio(hours_per_day_ahead, hours_per_day), 1) * flights_per_day AS flights_per_day_ahead,
        remaining / in_unit(unit, flights_per_day_ahead, hours_per_day_ahead, 1) AS days_if_flown,
        if(unit = 'days' OR status = 'active', days_if_flown, NULL) AS days_left
    FROM work.exposure JOIN work.limits USING (part_number) JOIN work.earlier_ages USING (stay) JOIN aircraft USING (tail_number)
    WHERE ended_at IS NULL
)
SELECT * EXCLUDE (flights_per_day_ahead, days_if_flown) FROM used WHERE remaining IS NOT NULL
QUALIFY row_number() OVER (
    PARTITION BY part_number, serial_number, kind ORDER BY remaining > 0, days_left NULLS LAST, remaining / interval, unit
) = 1
ORDER BY part_number, serial_number, kind;
