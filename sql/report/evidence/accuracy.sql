-- The latest replayed forecasts of parts that have since worn out, as shares of each part's whole life.
WITH worn AS (
    FROM report_trials WHERE wore_out AND observed > 0
    QUALIFY row_number() OVER (PARTITION BY part_number, method ORDER BY as_of DESC, serial_number) <= 400
)
SELECT part_number AS page, method, list(round(age / (age + observed), 3) ORDER BY as_of, serial_number) AS flown,
    list(round(remaining_p50 / (age + observed), 3) ORDER BY as_of, serial_number) AS forecast
FROM worn GROUP BY ALL ORDER BY method DESC;
