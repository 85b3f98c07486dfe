-- The newest record is recent, so the inbox is still being filled.
SELECT newest_record, days_between(newest_record, timezone('UTC', now())) AS days_old FROM run
WHERE NOT simulated AND as_of >= newest_record AND days_old > getvariable('fresh_days');
