-- The oldest and the newest record in the inbox. A logged day counts from its start.
SELECT min(moment), max(moment) FROM (
    SELECT unnest([started_at, ended_at]) AS moment FROM inbox.recordings
    UNION ALL SELECT unnest([installed_at, removed_at]) FROM inbox.registers
    UNION ALL SELECT removed_at FROM inbox.removals
    UNION ALL SELECT to_utc(date, getvariable('timezone')) FROM inbox.flight_hours
);
