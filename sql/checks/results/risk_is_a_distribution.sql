-- Risk lies between 0 and 1, never falls, and is no higher than the risk from all causes.
SELECT part_number, serial_number, flights_ahead, hours_ahead, risk FROM part_risk
WHERE NOT coalesce(risk BETWEEN 0 AND 1 AND probability_of_failure > -1e-9 AND risk_all_causes > risk - 1e-9, false);
