-- Every life, as fleetlife.methods.usage.lives takes them.
SELECT part_number, serial_number, life, started_at, ended_at,
    outcome = 'wear_out' AND removal_counts AS wear_out, outcome IN ('infant', 'excluded_code') AND removal_counts AS other_removal,
    flights, hours, days, flights_before, hours_before, days_before, estimated,
    hours_at_entry AS logged_from_hours, min_flights
FROM lives JOIN work.part_settings USING (part_number) ORDER BY upper(part_number), upper(serial_number), life;
