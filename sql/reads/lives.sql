-- A part number's lives, in the order that the other reads number them.
SELECT serial_number, life, flights, hours, days, flights_before, hours_before, days_before, estimated,
    coalesce(outcome = 'wear_out' AND ended_at <= $until, false) AS wear_out,
    coalesce(outcome <> 'wear_out' AND ended_at <= $until, false) AS other_removal
FROM lives WHERE part_number = $part_number AND started_at <= $until ORDER BY serial_number, life;
