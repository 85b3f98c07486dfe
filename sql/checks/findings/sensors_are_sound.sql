-- No signal is stuck, or has stepped in a way that the mission types and the other signals do not explain.
WITH grouped AS (
    SELECT signal, kind, gain, bias, min(first_flight_at) AS first_flight_at, max(last_flight_at) AS last_flight_at,
        sum(flights) AS flights, bool_or(ongoing) AS ongoing, if(fleet_wide, 'all aircraft', tail_number) AS aircraft
    FROM sensor_faults WHERE derived_from IS NULL GROUP BY signal, kind, gain, bias, aircraft
)
SELECT 'hums' AS path, 'warning' AS severity, format(
    'The signal {} on {} {} {} ({} flights). {} If it is right as recorded, list it in features.trusted.',
    signal, aircraft,
    CASE kind WHEN 'stuck' THEN 'is stuck'
        WHEN 'gain' THEN format('reads {:.3g} times its usual size, as after a change of unit or gain,', gain)
        WHEN 'offset' THEN format('reads {:+.3g} from its usual level', bias)
        ELSE 'has changed in a way that nothing else explains' END,
    if(ongoing, 'since ' || day_of(first_flight_at), format('from {} to {}', day_of(first_flight_at), day_of(last_flight_at))),
    flights, if(gain IS NULL, 'Those flights count as the usual ones of their mission types.', 'Those flights are corrected.')
) AS message
FROM grouped;
