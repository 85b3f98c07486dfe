-- Aircraft, the soonest to be grounded first, with the part that drives each.
-- risk_10_flights: The chance of grounding within 10 flights.
-- risk_50_flights: The chance of grounding within 50 flights.
CREATE VIEW riskiest_aircraft AS
WITH risks AS (
    SELECT tail_number,
        max(risk) FILTER (WHERE flights_ahead <= 10) AS risk_10_flights,
        max(risk) FILTER (WHERE flights_ahead <= 50) AS risk_50_flights
    FROM system_risk WHERE system = 'aircraft' GROUP BY tail_number
), drivers AS (
    SELECT tail_number, position AS driver_position, part_number, serial_number FROM part_rul
    QUALIFY row_number() OVER (PARTITION BY tail_number, position ORDER BY hours_p50, days_p50, serial_number) = 1
)
SELECT tail_number, risk_10_flights, risk_50_flights, flights_p05, flights_p50, flights_p95,
    hours_p05, hours_p50, hours_p95, days_p05, days_p50, days_p95, driver_position, part_number, serial_number, status
FROM system_rul LEFT JOIN risks USING (tail_number) LEFT JOIN drivers USING (tail_number, driver_position)
WHERE system = 'aircraft'
ORDER BY flights_p50 NULLS LAST, hours_p50 NULLS LAST, days_p50 NULLS LAST, tail_number;

-- Each installed part's wear-out as calendar dates, at its aircraft's recent pace.
CREATE VIEW removal_calendar AS
SELECT part_number, serial_number, tail_number, position,
    as_of_date + ceil(days_p05)::INT AS date_p05, as_of_date + ceil(days_p50)::INT AS date_p50,
    as_of_date + ceil(days_p95)::INT AS date_p95, method, status
FROM (SELECT * REPLACE (CASE WHEN days_p05 < 1e5 THEN days_p05 END AS days_p05,
    CASE WHEN days_p50 < 1e5 THEN days_p50 END AS days_p50, CASE WHEN days_p95 < 1e5 THEN days_p95 END AS days_p95
) FROM part_rul), (SELECT as_of_date FROM run)
ORDER BY date_p50 NULLS LAST, tail_number, position;

-- Each aircraft's grounding as calendar dates, at its recent pace, if nothing is replaced.
CREATE VIEW grounding_calendar AS
SELECT tail_number, as_of_date + ceil(days_p05)::INT AS date_p05, as_of_date + ceil(days_p50)::INT AS date_p50,
    as_of_date + ceil(days_p95)::INT AS date_p95, driver_position, status
FROM (SELECT * REPLACE (CASE WHEN days_p05 < 1e5 THEN days_p05 END AS days_p05,
    CASE WHEN days_p50 < 1e5 THEN days_p50 END AS days_p50, CASE WHEN days_p95 < 1e5 THEN days_p95 END AS days_p95
) FROM system_rul WHERE system = 'aircraft'), (SELECT as_of_date FROM run)
ORDER BY date_p50 NULLS LAST, tail_number;

-- The parts that replacement_plan would take off, a row each.
-- until: The plan's last day.
-- risk_before: The aircraft's chance of grounding by then if nothing is replaced.
-- risk_after: The same with all its advised replacements.
-- due_on: When to change it.
-- reason: Why, in words.
-- expected_saving: In the unit of `costs`; by default a planned replacement is 1.
CREATE VIEW advised_replacements AS
SELECT tail_number, position, part_number, serial_number, until, risk_before, risk_after, p.status,
    due_on, reason, expected_saving
FROM replacement_plan AS p JOIN due_list USING (tail_number) WHERE kind = 'advised' AND coalesce(in_stock, true)
ORDER BY risk_before DESC, tail_number, position, part_number;
