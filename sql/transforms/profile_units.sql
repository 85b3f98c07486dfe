-- Altitude profiles in the unit of the first flight that states one. $feet_a_metre converts between the two in use.
UPDATE work.profiles AS profile
SET altitude_profile = list_transform(profile.altitude_profile, lambda height: height * other.scale)
FROM (
    SELECT flight_id, if(min(altitude_unit) = 'm', $feet_a_metre, 1 / $feet_a_metre) AS scale FROM work.pieces
    WHERE altitude_unit <> (SELECT arg_min(altitude_unit, (started_at, flight_id)) FROM work.pieces) GROUP BY flight_id
) AS other
WHERE other.flight_id = profile.flight_id;
