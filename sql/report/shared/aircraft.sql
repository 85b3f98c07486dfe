-- Each aircraft with its dates, its driving part, its advice, its risk at each of the report's horizons,
-- and how far its median has moved since the last run. They are ranked by removable risk, and then by unusual risk.
WITH before AS (
    FROM system_rul_history WHERE system = 'aircraft' AND as_of = getvariable('report_last_run')
), around AS (
    -- Risk never falls, so the greatest before a horizon and the least after it are the two rows around it.
    SELECT tail_number, horizon, min(risk) AS first_risk,
        coalesce(max(days_ahead) FILTER (days_ahead <= horizon), 0) AS days_below,
        coalesce(max(risk) FILTER (days_ahead <= horizon), 0) AS risk_below,
        min(days_ahead) FILTER (days_ahead > horizon) AS days_above,
        min(risk) FILTER (days_ahead > horizon) AS risk_above
    FROM system_risk, (SELECT unnest(getvariable('report_horizons')) AS horizon)
    WHERE system = 'aircraft' AND days_ahead IS NOT NULL GROUP BY tail_number, horizon
), risks AS (
    -- A curve is stored until failure is all but certain, or else to the forecast's horizon.
    SELECT tail_number, list(round(CASE
        WHEN first_risk > 0.999 THEN first_risk
        WHEN days_above IS NOT NULL
            THEN risk_below + (risk_above - risk_below) * (horizon - days_below) / (days_above - days_below)
        WHEN risk_below > 0.99 OR days_below = horizon THEN risk_below
    END, 6) ORDER BY horizon) AS risks
    FROM around GROUP BY tail_number
)
SELECT a.* EXCLUDE (risk_10_flights, risk_50_flights), risks, date_p05, date_p50, date_p95,
    o.* EXCLUDE (tail_number, status), p.positions AS advised,
    a.days_p50 + epoch(run.as_of - b.as_of) / 86400 - b.days_p50 AS days_moved,
    days_moved < -greatest(7, 0.25 * b.days_p50) AS much_sooner,
    (SELECT min(level) FROM alerts WHERE active AND alerts.tail_number = a.tail_number) AS alert
FROM riskiest_aircraft AS a CROSS JOIN run JOIN grounding_calendar USING (tail_number)
LEFT JOIN aircraft_outlook AS o USING (tail_number) LEFT JOIN replacement_plan AS p USING (tail_number)
LEFT JOIN risks USING (tail_number) LEFT JOIN before AS b USING (tail_number)
ORDER BY idle, round(removable_risk, 3) DESC, round(unusual_risk, 3) DESC, o.risk DESC, a.flights_p50, a.tail_number;
