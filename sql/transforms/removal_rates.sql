-- Removal rates by age, and by month with alert levels.
INSERT INTO removal_rates
WITH widths AS (
    SELECT part_number, max(hours) AS oldest, 10 ** floor(log10(oldest / 10)) AS decade FROM lives
    WHERE hours > 0 GROUP BY part_number
), rounded AS (
    SELECT *, decade * list_min(list_filter([1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10], lambda step: step * decade * 10.000001 >= oldest)) AS width
    FROM widths
), spans AS (
    SELECT part_number, width * span AS hours_from, if(span = 9, greatest(oldest, width * 10), width * (span + 1)) AS hours_to
    FROM rounded, range(10) AS spans(span) WHERE hours_from < oldest
), seen AS (
    SELECT part_number, outcome, removal_counts, hours_at_entry AS entry, if(removal_counts, hours, entry + covered_hours) AS exit
    FROM lives WHERE hours IS NOT NULL
)
SELECT part_number, hours_from, hours_to, count(*), total(least(exit, hours_to) - greatest(entry, hours_from)) AS exposure,
    count_if(removal_counts AND outcome = 'wear_out' AND exit <= hours_to) AS worn,
    count_if(removal_counts AND outcome <> 'wear_out' AND exit <= hours_to) AS other,
    1000 * ratio(worn + other, exposure)
FROM spans JOIN seen USING (part_number)
WHERE (exit > hours_from OR (exit = 0 AND hours_from = 0)) AND entry <= hours_to AND (exit > entry OR removal_counts)
GROUP BY part_number, hours_from, hours_to ORDER BY part_number, hours_from;

-- A part number's chapter is the first two digits of the register's commonest entry.
CREATE OR REPLACE TABLE work.chapters AS
SELECT part_number, arg_max(chapter, (stays, chapter)) AS ata FROM (
    SELECT part_number, coalesce(nullif(regexp_extract(ata, '[0-9]{2}'), ''), upper(ata)) AS chapter, count(*) AS stays
    FROM work.exposure WHERE ata IS NOT NULL GROUP BY ALL
) GROUP BY part_number;

-- Alert levels follow Transport Canada's AMA 571.101/1, appendix A.
INSERT INTO monthly_removal_rates BY NAME
WITH months AS (
    SELECT month, epoch(month) / 86400 AS first_day, epoch(month + INTERVAL 1 MONTH) / 86400 AS next_day
    FROM (SELECT date_trunc('month', as_of) - INTERVAL 1 MONTH * back AS month FROM run, range(36) AS earlier(back))
), tail_months AS (
    SELECT tail_number, date_trunc('month', flown_at) AS month, total(hours) AS hours FROM work.flying GROUP BY ALL
), paces AS (
    SELECT tail_number, month, first_day, next_day, if(
        month + INTERVAL 1 MONTH > first_flown_at AND (month <= last_flown_at OR status <> 'active'),
        coalesce(hours, 0) / greatest(least(next_day, epoch(as_of) / 86400) - first_day, 1), NULL
    ) AS hours_per_day
    FROM aircraft CROSS JOIN months CROSS JOIN run LEFT JOIN tail_months USING (tail_number, month)
), spans AS (
    SELECT part_number, tail_number, ratio(hours, days) AS own_hours_per_day,
        epoch(installed_at) / 86400 + days * entry_passed AS from_day, epoch(installed_at) / 86400 + days * exit_passed AS to_day
    FROM work.exposure, run WHERE until > as_of - INTERVAL 37 MONTH AND exit_passed > entry_passed
), flown AS (
    SELECT part_number, month,
        sum(((least(to_day, next_day) - greatest(from_day, first_day)) * coalesce(hours_per_day, own_hours_per_day) * 1e6)::BIGINT) / 1e6
            AS unit_hours
    FROM spans JOIN paces USING (tail_number) WHERE from_day < next_day AND to_day > first_day GROUP BY ALL
), removed AS (
    SELECT part_number, date_trunc('month', ended_at) AS month, count(*) AS removals FROM work.exposure WHERE failed GROUP BY ALL
), named AS (
    SELECT unnest(['part_number', 'ata']) AS kind, unnest([part_number, ata]) AS name, month, removals, unit_hours
    FROM flown FULL JOIN removed USING (part_number, month) SEMI JOIN months USING (month) LEFT JOIN work.chapters USING (part_number)
), monthly AS (
    SELECT kind, name, month, coalesce(sum(removals), 0) AS removals, total(unit_hours) AS unit_hours
    FROM named WHERE name IS NOT NULL GROUP BY ALL
), moving AS (
    SELECT *, sum(removals) OVER quarter AS in_quarter,
        1000 * ratio(in_quarter, sum(unit_hours::DECIMAL(28, 6)) OVER quarter) AS removals_per_1000_hours
    FROM monthly WINDOW quarter AS (PARTITION BY kind, name ORDER BY month RANGE INTERVAL 2 MONTH PRECEDING)
)
SELECT * EXCLUDE (in_quarter),
    if(count(removals_per_1000_hours) OVER before >= 12,
        round(avg(removals_per_1000_hours) OVER before + 2 * stddev(removals_per_1000_hours) OVER before, 9), NULL) AS alert_level,
    coalesce(round(removals_per_1000_hours, 9) > alert_level AND in_quarter >= 3, false) AS alert
FROM moving
WINDOW before AS (PARTITION BY kind, name ORDER BY month RANGE BETWEEN INTERVAL 26 MONTH PRECEDING AND INTERVAL 3 MONTH PRECEDING)
ORDER BY kind, name, month;
