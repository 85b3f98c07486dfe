-- Past forecasts beside what has happened since.
-- outcome: How the life has ended, or installed or shelf while it goes on.
-- flights_since: Flights from the forecast to the removal, or to now.
-- hours_since: Flying hours from the forecast to the removal, or to now.
-- inside_interval: A wear-out fell between hours_p05 and hours_p95; NULL for other outcomes.
-- replayed: False if a night issued the forecast; true if it was worked out later.
CREATE VIEW forecast_outcomes AS
SELECT f.as_of_date, f.part_number, f.serial_number, f.method, f.status,
    f.flights_p05, f.flights_p50, f.flights_p95, f.hours_p05, f.hours_p50, f.hours_p95, l.outcome,
    l.flights - f.age_flights AS flights_since,
    l.hours - f.age_hours AS hours_since,
    CASE WHEN l.outcome = 'wear_out' THEN l.hours - f.age_hours BETWEEN f.hours_p05 AND f.hours_p95 END
        AS inside_interval,
    f.replayed
FROM part_rul_history AS f
JOIN lives AS l ON l.part_number = f.part_number AND l.serial_number = f.serial_number
    AND l.started_at <= f.as_of AND f.as_of < coalesce(l.ended_at, TIMESTAMP '9999-12-31')
WHERE f.as_of <= (SELECT as_of FROM run);
