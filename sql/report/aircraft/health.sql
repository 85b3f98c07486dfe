-- Each installed part's health over its present life: a row for each method and indicator, with its latest figures.
-- The part's own method comes first, and then the worst. Long series are thinned, always keeping the last reading.
WITH numbered AS (
    SELECT h.*, p.tail_number AS page, h.method = p.method AS in_use, h.indicator = p.fault_mode AS likeliest,
        row_number() OVER (series ORDER BY age DESC) - 1 AS readings_ago, count(*) OVER series AS readings,
        min(age) FILTER (damaged) OVER series AS onset_age
    FROM health_history AS h JOIN part_rul AS p USING (part_number, serial_number, life)
    WINDOW series AS (PARTITION BY part_number, serial_number, h.method, indicator)
), series AS (
    SELECT part_number, serial_number, method, indicator, list(significant(age) ORDER BY age) AS ages,
        list(significant(observed) ORDER BY age) AS observations, list(significant(level) ORDER BY age) AS levels
    FROM numbered WHERE readings_ago % (1 + readings // (6 * getvariable('report_curve_points'))) = 0 GROUP BY ALL
)
SELECT numbered.* EXCLUDE (readings_ago, likeliest), ages, observations, levels
FROM numbered JOIN series ON (numbered.part_number, numbered.serial_number, numbered.method, numbered.indicator)
    IS NOT DISTINCT FROM (series.part_number, series.serial_number, series.method, series.indicator)
WHERE readings_ago = 0
ORDER BY in_use DESC NULLS LAST, likeliest DESC NULLS LAST, health_index DESC NULLS LAST, abs(level) DESC,
    numbered.method, numbered.indicator, numbered.part_number, numbered.serial_number;
