-- Each part's risk curve, thinned to a point each time that its risk or the logarithm of the time has moved enough.
-- All three rise together, so the least of each in a span are one row's. Risks are in ten-thousandths.
WITH spans AS (
    SELECT part_number, serial_number, max(days_ahead IS NOT NULL) AS in_days, max(flights_ahead IS NOT NULL) AS in_flights,
        min(coalesce(days_ahead, flights_ahead, hours_ahead)) AS ahead, min(risk) AS risk, min(risk_all_causes) AS all_causes
    FROM part_risk
    GROUP BY part_number, serial_number, floor(getvariable('report_curve_points') * (
        0.6 * risk_all_causes + 0.04 * ln(1 + coalesce(days_ahead, flights_ahead, hours_ahead))
    ))
), curves AS (
    SELECT part_number, serial_number,
        CASE WHEN max(in_days) THEN 'days' WHEN max(in_flights) THEN 'flights' ELSE 'hours' END AS unit,
        list_sort(list(round(ahead, 1))) AS ahead, list_sort(list((1e4 * risk)::INT)) AS wear_out,
        list_sort(list((1e4 * all_causes)::INT)) AS all_causes
    FROM spans GROUP BY part_number, serial_number
)
SELECT tail_number AS page, curves.* FROM curves JOIN part_rul USING (part_number, serial_number)
ORDER BY part_number, serial_number;
