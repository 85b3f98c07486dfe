-- Each aircraft, with its dates, its driving part, its advice, and how far its median has moved since the last run.
WITH before AS (
    FROM system_rul_history WHERE system = 'aircraft' AND as_of_date < (SELECT as_of_date FROM run)
    QUALIFY as_of_date = max(as_of_date) OVER ()
)
SELECT a.*, date_p05, date_p50, date_p95, positions AS advised, method, b.driver_position AS driver_before,
    a.days_p50 + days_between(b.as_of, (SELECT as_of FROM run)) - b.days_p50 AS days_moved,
    (SELECT min(level) FROM alerts WHERE active AND alerts.tail_number = a.tail_number) AS alert
FROM riskiest_aircraft AS a JOIN grounding_calendar USING (tail_number) JOIN replacement_plan USING (tail_number)
LEFT JOIN before AS b USING (tail_number) LEFT JOIN part_rul USING (part_number, serial_number)
ORDER BY a.days_p50, a.flights_p50, a.tail_number;
