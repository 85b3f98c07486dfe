-- A day or two of flying or readings, a year after every other record of a busy fleet, come from a slip or a clock that
-- is set late. This gives a moment between the two; no row if there are no such days.
WITH dated AS (
    SELECT DISTINCT date, false AS is_maintenance FROM inbox.flight_hours
    UNION SELECT date, false FROM inbox.usage
    UNION SELECT started_at::DATE, false FROM inbox.recordings
    UNION SELECT measured_at::DATE, false FROM inbox.indicators
    UNION SELECT measured_at::DATE, false FROM inbox.tail_readings
    UNION SELECT measured_at::DATE, false FROM inbox.test_signals
    UNION SELECT occurred_at::DATE, false FROM inbox.events
    UNION SELECT unnest([installed_at, removed_at])::DATE, true FROM inbox.registers
    UNION SELECT removed_at::DATE, true FROM inbox.removals
), days AS (
    SELECT date, date - lag(date) OVER (ORDER BY date) AS gap, row_number() OVER (ORDER BY date DESC) AS from_last,
        bool_or(bool_or(is_maintenance)) OVER (ORDER BY date DESC) AS has_maintenance_since
    FROM dated WHERE date <= $latest GROUP BY date
)
SELECT (date - (gap / 2)::INT)::TIMESTAMP FROM days
WHERE from_last <= 2 AND gap > 300 AND NOT has_maintenance_since
    AND (SELECT count(*) > 30 AND quantile_cont(gap, 0.75) <= 10 FROM days)
ORDER BY date LIMIT 1;
