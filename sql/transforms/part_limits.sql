-- Each stay's age at its start from the other origins that the hazard model tries.
CREATE OR REPLACE VIEW work.earlier_ages AS
SELECT stay,
    greatest((sum((flights + past_flights)::DECIMAL(28, 9)) OVER serial)::DOUBLE - flights
        + coalesce(max(if(is_first, greatest(flights_before - past_flights, 0), 0)) OVER serial, 0), flights_before) AS flights_since_new,
    greatest((sum((hours + past_hours)::DECIMAL(28, 9)) OVER serial)::DOUBLE - hours
        + coalesce(max(if(is_first, greatest(hours_before - past_hours, 0), 0)) OVER serial, 0), hours_before) AS hours_since_new,
    days_between(first_fitted_at, installed_at) + max(past_days) OVER serial AS days_since_new,
    (sum((flights + past_flights)::DECIMAL(28, 9)) OVER repair)::DOUBLE - flights AS flights_since_repair,
    (sum((hours + past_hours)::DECIMAL(28, 9)) OVER repair)::DOUBLE - hours AS hours_since_repair,
    (sum((days + past_days)::DECIMAL(28, 9)) OVER repair)::DOUBLE - days AS days_since_repair
FROM work.exposure
WINDOW serial AS (PARTITION BY part_number, serial_number ORDER BY stay),
    repair AS (PARTITION BY part_number, serial_number, sure_repairs ORDER BY stay);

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
