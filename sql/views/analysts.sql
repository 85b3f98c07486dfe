-- Every feature of every life after each recorded flight. Filter by part, serial or signal: it is large.
-- started_at: The flight's start, UTC.
-- value: Σ moment × hours over the life's recorded flights so far (Baldo et al., equation 1).
CREATE VIEW cumulative_features AS
WITH features AS (
    SELECT flight_id, signal, 'mean' AS moment, mean AS level FROM flight_moments
    UNION ALL SELECT flight_id, signal, 'variance', variance FROM flight_moments
    UNION ALL SELECT flight_id, signal, 'skewness', skewness FROM flight_moments
    UNION ALL SELECT flight_id, signal, 'kurtosis', kurtosis FROM flight_moments
)
SELECT part_number, serial_number, life, flight_id, started_at, signal, moment,
    sum(coalesce(level, 0) * hours) OVER (
        PARTITION BY part_number, serial_number, life, signal, moment ORDER BY started_at, flight_id
    ) AS "value"
FROM part_flights JOIN flights USING (flight_id) JOIN features USING (flight_id);

-- Unscheduled removals that match an installation, each classed as wear-out or not.
-- removed_at: When it came off, UTC.
-- failure_code: From the removal log.
-- wear_out: It counts as wear-out.
-- outcome: wear_out, infant or excluded_code.
-- reason: Why it is classed so.
-- flights: The life's flights at removal.
-- hours: The life's flying hours at removal.
CREATE VIEW removals AS
SELECT part_number, serial_number, life, ended_at AS removed_at, failure_code, outcome = 'wear_out' AS wear_out,
    outcome, reason, flights, hours
FROM lives WHERE ended_at IS NOT NULL;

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

-- Each part number's record, with its mean time between unscheduled removals.
-- installed: Parts now installed.
-- hours: Flying hours of all its parts within the records.
-- mtbur_hours: Those hours over the unscheduled removals of the same lives; NULL with none.
-- reason: Why it uses that method.
CREATE VIEW part_number_summary AS
SELECT part_number,
    count(*) FILTER (WHERE outcome = 'installed') AS installed,
    count(*) FILTER (WHERE outcome = 'wear_out') AS wear_out_removals,
    count(*) FILTER (WHERE outcome IN ('infant', 'excluded_code')) AS other_removals,
    round(sum(hours - hours_before), 6) AS hours,
    round(sum(hours - hours_before) / nullif(count(ended_at) FILTER (WHERE hours IS NOT NULL), 0), 6) AS mtbur_hours,
    method, method_choices.reason
FROM lives LEFT JOIN method_choices USING (part_number)
GROUP BY part_number, method, method_choices.reason;

-- Past forecasts beside what has happened since.
-- outcome: How the life has ended, or installed or shelf while it goes on.
-- flights_since: Flights from the forecast to the removal, or to now.
-- hours_since: Flying hours from the forecast to the removal, or to now.
-- inside_interval: A wear-out fell between hours_p05 and hours_p95; NULL for other outcomes.
CREATE VIEW forecast_outcomes AS
SELECT f.as_of_date, f.part_number, f.serial_number, f.method, f.status,
    f.flights_p05, f.flights_p50, f.flights_p95, f.hours_p05, f.hours_p50, f.hours_p95, l.outcome,
    l.flights - f.age_flights AS flights_since,
    l.hours - f.age_hours AS hours_since,
    CASE WHEN l.outcome = 'wear_out' THEN l.hours - f.age_hours BETWEEN f.hours_p05 AND f.hours_p95 END
        AS inside_interval
FROM part_rul_history AS f
JOIN lives AS l ON l.part_number = f.part_number AND l.serial_number = f.serial_number
    AND l.started_at <= f.as_of AND f.as_of < coalesce(l.ended_at, TIMESTAMP '9999-12-31')
WHERE f.as_of <= (SELECT as_of FROM run);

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
CREATE VIEW advised_replacements AS
SELECT tail_number, position, part_number, serial_number, until, risk_before, risk_after, p.status
FROM (SELECT *, unnest(positions) AS position FROM replacement_plan) AS p JOIN what_if USING (tail_number, position)
ORDER BY risk_before DESC, tail_number, position;
