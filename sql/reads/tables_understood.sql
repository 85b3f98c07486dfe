-- Each table's rows, span of dates and totals, by aircraft. Files with the same columns are taken together.
WITH layouts AS (
    SELECT path, split_part(path, '/', 1) AS kind, list(DISTINCT (header, name, read_as) ORDER BY (header, name, read_as)) AS columns
    FROM inbox.columns_read GROUP BY path
), grouped AS (
    SELECT path, min(path) OVER alike AS first_path, count(*) OVER alike AS files FROM layouts WINDOW alike AS (PARTITION BY kind, columns)
), flying AS (
    SELECT path, tail_number, date, hours, flights FROM work.hour_rows
    UNION ALL SELECT path, tail_number, date, hours, flights FROM work.usage_rows
), listed AS (
    SELECT path, tail_number, 'rows' AS what, date::TIMESTAMP AS day, 1 AS amount FROM flying
    UNION ALL SELECT path, tail_number, 'hours', NULL, hours FROM flying
    UNION ALL SELECT path, tail_number, 'flights', NULL, flights FROM flying
    UNION ALL SELECT path, tail_number, unit, NULL, gain FROM work.meter_readings WHERE is_needed
    UNION ALL SELECT path, tail_number, 'planned', date, 1 FROM inbox.plans
    UNION ALL SELECT path, NULL, 'rows', valid_from, 1 FROM inbox.aircraft
    UNION ALL SELECT path, tail_number, what, to_local(moment, getvariable('timezone')), 1 FROM (
        SELECT path, tail_number, 'installations' AS what, installed_at AS moment FROM inbox.registers
        UNION ALL SELECT path, tail_number, 'of them ended', removed_at FROM inbox.registers WHERE removed_at IS NOT NULL
        UNION ALL SELECT path, tail_number, if(scheduled, 'scheduled removals', 'removals'), removed_at FROM inbox.removals
        UNION ALL SELECT path, tail_number, 'readings', measured_at FROM inbox.indicators
        UNION ALL SELECT path, tail_number, 'readings', measured_at FROM inbox.tail_readings
        UNION ALL SELECT path, NULL, 'tests', measured_at FROM inbox.test_signals
        UNION ALL SELECT path, tail_number, 'events', occurred_at FROM inbox.events
        UNION ALL SELECT path, tail_number, 'labels', flown_at FROM inbox.mission_labels
    )
), summed AS (
    SELECT first_path, files, spelled('tail', tail_number) AS tail_number, what, total(amount) AS amount,
        min(day)::DATE AS first_day, max(day)::DATE AS last_day
    FROM listed JOIN grouped USING (path) WHERE amount IS NOT NULL GROUP BY ALL
)
SELECT first_path, files, tail_number, min(first_day), max(last_day), list((what, amount) ORDER BY what <> 'rows', what = 'flights', what)
FROM summed GROUP BY ALL ORDER BY first_path, tail_number NULLS FIRST;
