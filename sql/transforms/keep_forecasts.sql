-- Keep this run's forecasts, in place of any with the same as-of date.
DELETE FROM kept.part_forecasts WHERE as_of_date = (SELECT as_of_date FROM run);
INSERT INTO kept.part_forecasts BY NAME
SELECT (SELECT as_of_date FROM run) AS as_of_date,
    * EXCLUDE (life, fault_mode, age_days, risk_level, flights_at_risk_level, hours_at_risk_level, days_at_risk_level, note)
FROM part_rul;

DELETE FROM kept.system_forecasts WHERE as_of_date = (SELECT as_of_date FROM run);
INSERT INTO kept.system_forecasts BY NAME
SELECT (SELECT as_of_date FROM run) AS as_of_date,
    * EXCLUDE (cut_sets, bound_excess, risk_level, flights_at_risk_level, hours_at_risk_level, days_at_risk_level, note)
FROM system_rul WHERE as_of = (SELECT as_of FROM run);

INSERT INTO part_rul_history BY NAME FROM kept.part_forecasts ORDER BY as_of_date, part_number, serial_number;
INSERT INTO system_rul_history BY NAME FROM kept.system_forecasts ORDER BY as_of_date, tail_number, system;
