-- The forecasts of each installed part's present life, from some of the last year's runs, this one included.
WITH runs AS (
    SELECT as_of_date FROM (SELECT DISTINCT as_of_date FROM system_rul_history)
    WHERE as_of_date BETWEEN (SELECT as_of_date - 365 FROM run) AND (SELECT as_of_date FROM run)
    QUALIFY count(*) OVER () > 1 AND (row_number() OVER (ORDER BY as_of_date DESC) - 1)
        % (1 + 2 * count(*) OVER () // getvariable('report_curve_points')) = 0
), forecasts AS (
    SELECT p.tail_number AS page, part_number, serial_number, h.as_of_date,
        CASE WHEN p.flights_p05 IS NOT NULL THEN 'flights' WHEN p.hours_p05 IS NOT NULL THEN 'hours' ELSE 'days' END AS unit,
        CASE unit WHEN 'flights' THEN h.flights_p05 WHEN 'hours' THEN h.hours_p05 ELSE h.days_p05 END AS low,
        CASE unit WHEN 'flights' THEN h.flights_p50 WHEN 'hours' THEN h.hours_p50 ELSE h.days_p50 END AS median,
        CASE unit WHEN 'flights' THEN h.flights_p95 WHEN 'hours' THEN h.hours_p95 ELSE h.days_p95 END AS high
    FROM part_rul_history AS h SEMI JOIN runs USING (as_of_date) JOIN part_rul AS p USING (part_number, serial_number)
    JOIN lives AS l USING (part_number, serial_number) WHERE l.life = p.life AND h.as_of >= started_at
)
SELECT page, part_number, serial_number, unit,
    list_sort(list({date: as_of_date, low: round(low, 1), median: round(median, 1), high: round(high, 1)})) AS forecasts
FROM forecasts WHERE median IS NOT NULL GROUP BY ALL HAVING count(*) > 1 ORDER BY part_number, serial_number;
