-- The counts that the headline and the list of troubles are worded from.
SELECT
    (SELECT count(*) FROM system_rul WHERE system = 'aircraft') AS aircraft,
    (SELECT count(*) FROM system_rul WHERE system = 'aircraft' AND driver_position IS NULL) AS aircraft_without_forecast,
    (SELECT count(*) FROM part_rul) AS parts,
    (SELECT count(*) FROM part_rul WHERE method IS NULL) AS parts_without_forecast,
    (SELECT count(*) FROM advised_replacements) AS advised_parts,
    (SELECT count(DISTINCT tail_number) FROM advised_replacements) AS advised_aircraft,
    (SELECT histogram(action) FROM report_due WHERE in_plan) AS due,
    (SELECT count(*) FROM replacement_plan WHERE risk_after > risk_limit) AS over_limit,
    (SELECT max(risk_limit) FROM replacement_plan) AS risk_limit,
    (SELECT max(until) FROM replacement_plan) AS until,
    (SELECT count(DISTINCT until) FROM replacement_plan) AS plan_dates,
    (SELECT count(*) FROM report_alerts WHERE active) AS alerts,
    (SELECT count(*) FROM data_issues WHERE severity = 'error') AS errors,
    (SELECT count(*) FROM data_issues WHERE severity <> 'error') AS warnings,
    (SELECT max(as_of_date) FROM system_rul_history WHERE as_of = getvariable('report_last_run')) AS last_run;
