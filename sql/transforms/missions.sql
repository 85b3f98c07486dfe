-- Each flight's mission type, and each type's occurrence.
UPDATE flights SET mission_type = m.mission, unusual_mission = m.unusual
FROM work.missions AS m JOIN work.flight_order AS o USING (flight_index) WHERE o.flight_id = flights.flight_id;

UPDATE mission_types SET flights = 0, occurrence = 0;
UPDATE mission_types SET flights = flown.flights, occurrence = flown.occurrence, mean_hours = flown.mean_hours
FROM (
    SELECT mission_type, count(*) AS flights, count(*) / sum(count(*)) OVER () AS occurrence,
        total(hours) / count(*) AS mean_hours
    FROM flights WHERE mission_type IS NOT NULL GROUP BY mission_type
) AS flown
WHERE flown.mission_type = mission_types.mission_type;
