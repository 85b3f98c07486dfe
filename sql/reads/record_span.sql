-- The oldest and the newest record in the inbox. A logged day counts from its start, and an archived recording that
-- another has replaced does not count.
WITH recordings AS (
    SELECT upper(tail_number) AS tail, started_at, ended_at, present FROM inbox.recordings JOIN inbox.files USING (path)
)
SELECT min(moment), max(moment) FROM (
    SELECT unnest([started_at, ended_at]) AS moment FROM recordings WHERE present
    UNION ALL SELECT unnest([old.started_at, old.ended_at]) FROM (FROM recordings WHERE NOT present) AS old
        ASOF LEFT JOIN (FROM recordings WHERE present) AS newer ON old.tail = newer.tail AND old.ended_at > newer.started_at
        WHERE newer.ended_at IS NULL OR newer.ended_at <= old.started_at
    UNION ALL SELECT unnest([installed_at, removed_at]) FROM inbox.registers
    UNION ALL SELECT removed_at FROM inbox.removals
    UNION ALL SELECT measured_at FROM inbox.indicators
    UNION ALL SELECT measured_at FROM inbox.tail_readings
    UNION ALL SELECT occurred_at FROM inbox.events
    UNION ALL SELECT measured_at FROM inbox.test_signals
    UNION ALL SELECT to_utc(date, getvariable('timezone')) FROM inbox.flight_hours
);
