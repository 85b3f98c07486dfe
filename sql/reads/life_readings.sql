-- The lives of the part numbers that have readings, each with its last reading and the flying since then.
WITH last_read AS (
    SELECT part_number, serial_number, life, max(measured_at) AS read_at, max(hours) AS hours, max(flights) AS flights, max(days) AS days
    FROM readings GROUP BY 1, 2, 3
), seen AS (
    SELECT part_number, serial_number, life, total(if(flown_at > read_at, f.hours, 0)) AS hours, total(if(flown_at > read_at, f.flights, 0)) AS flights
    FROM work.stays JOIN last_read USING (part_number, serial_number, life) JOIN work.stay_flying AS f USING (stay, part_number)
    GROUP BY 1, 2, 3
)
-- A stated age may count from another origin than the life's; then only the flying records tell what came after it.
SELECT part_number, serial_number, life, coalesce(outcome = 'wear_out', false) AS wore_out, ended_at, flights_before, hours_before, days_before,
    r.flights + if(s.flights IS NULL OR l.flights - r.flights BETWEEN 0 AND s.flights, greatest(l.flights - r.flights, 0), s.flights) AS flights,
    r.hours + if(s.hours IS NULL OR l.hours - r.hours BETWEEN 0 AND s.hours, greatest(l.hours - r.hours, 0), s.hours) AS hours,
    l.days
FROM lives AS l LEFT JOIN last_read AS r USING (part_number, serial_number, life) LEFT JOIN seen AS s USING (part_number, serial_number, life)
WHERE part_number IN (SELECT part_number FROM last_read) ORDER BY upper(part_number), upper(serial_number), life;
