-- What the audit counts, in the store or in any release's warehouse.
SELECT 'parts' AS measure, count(*) AS count FROM part_rul
UNION ALL SELECT 'forecasts', count(method) FROM part_rul
UNION ALL SELECT 'installations', count(*) FROM installations
UNION ALL SELECT 'removals', count(*) FROM lives WHERE ended_at IS NOT NULL AND outcome NOT IN ('installed', 'shelf')
UNION ALL SELECT 'flights', count(*) FROM recorded_flights
UNION ALL SELECT 'flying_days', count(*) FROM (
    SELECT tail_number, date FROM unrecorded_flying UNION SELECT tail_number, started_at::DATE FROM recorded_flights
)
UNION ALL SELECT 'readings', count(*) FROM readings;
