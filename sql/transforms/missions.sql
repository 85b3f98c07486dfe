-- Each flight's mission type, and each type's occurrence.
INSERT INTO flight_missions
SELECT flight_id, mission, unusual FROM work.missions JOIN work.flight_order USING (flight_index) ORDER BY flight_index;

UPDATE mission_types SET flights = 0, occurrence = 0;
UPDATE mission_types SET flights = flown.flights, occurrence = flown.occurrence, mean_hours = flown.mean_hours
FROM (
    SELECT mission_type, count(*) AS flights, count(*) / sum(count(*)) OVER () AS occurrence,
        total(hours) / count(*) AS mean_hours
    FROM flights WHERE mission_type IS NOT NULL GROUP BY mission_type
) AS flown
WHERE flown.mission_type = mission_types.mission_type;
