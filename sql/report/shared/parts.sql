-- Each installed part's forecast. Its note is left out, since the pages spell out the status themselves.
SELECT * EXCLUDE (as_of, note, risk_level, flights_at_risk_level, hours_at_risk_level, days_at_risk_level)
FROM part_rul
ORDER BY risk_of_removal DESC, removal_hours_p50, removal_flights_p50, tail_number, position, part_number, serial_number;
