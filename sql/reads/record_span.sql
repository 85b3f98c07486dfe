-- The oldest and the newest record in the inbox. A logged day counts from its start. A record from the future does
-- not count, nor does an archived recording that another has replaced.
WITH limits AS (
    SELECT coalesce(getvariable('believed_until'), timezone('UTC', now()) + INTERVAL 1 DAY) AS believed_until
), recordings AS (
    SELECT upper(tail_number) AS tail, started_at, ended_at, present FROM inbox.recordings JOIN inbox.files USING (path), limits
    WHERE ended_at <= believed_until
), moments AS (
    SELECT unnest([started_at, ended_at]) AS moment FROM recordings WHERE present
    UNION ALL SELECT unnest([old.started_at, old.ended_at]) FROM (FROM recordings WHERE NOT present) AS old
        ASOF LEFT JOIN (FROM recordings WHERE present) AS newer ON old.tail = newer.tail AND old.ended_at > newer.started_at
        WHERE newer.ended_at IS NULL OR newer.ended_at <= old.started_at
    UNION ALL SELECT unnest([installed_at, removed_at]) FROM inbox.registers
    UNION ALL SELECT removed_at FROM inbox.removals
    UNION ALL SELECT measured_at FROM inbox.indicators
    UNION ALL SELECT measured_at FROM inbox.tail_readings
    UNION ALL SELECT measured_at FROM inbox.test_signals
    UNION ALL SELECT occurred_at FROM inbox.events
    UNION ALL SELECT to_utc(date, getvariable('timezone')) FROM (SELECT DISTINCT date FROM inbox.flight_hours, limits WHERE date <= believed_until)
    -- A summary without a time becomes flights just after noon.
    UNION ALL SELECT coalesce(started_at + to_seconds(3600 * least(coalesce(hours, 0), 24)), to_utc(date + INTERVAL 13 HOUR, getvariable('timezone')))
        FROM inbox.usage
)
SELECT min(moment), max(moment) FROM moments, limits WHERE moment <= believed_until;
