-- The newest record of each kind that the fleet has.
FROM (
    SELECT 'Flying' AS record, max(last_flown_at) AS newest FROM aircraft
    UNION ALL SELECT 'Flight recording', max(ended_at) FROM recorded_flights
    UNION ALL SELECT 'Part fitted or taken off', max(greatest(installed_at, removed_at)) FROM installations
    UNION ALL SELECT 'Unscheduled removal', max(ended_at) FROM lives
    UNION ALL SELECT 'Health reading', max(measured_at) FROM readings
    UNION ALL SELECT 'Test signal', max(measured_at) FROM test_signals
) WHERE newest IS NOT NULL ORDER BY record;
