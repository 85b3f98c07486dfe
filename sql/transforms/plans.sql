-- Each aircraft's planned sorties after as_of. Where two files plan the same day, the last by name counts.
CREATE OR REPLACE TABLE work.planned_missions AS
SELECT path, line, date, spelled('tail', tail_number) AS tail_number, mission_type AS named,
    (SELECT m.mission_type FROM mission_types AS m WHERE m.mission_type::VARCHAR = p.mission_type) AS mission_type
FROM inbox.plans AS p WHERE p.tail_number IS NOT NULL AND date > (SELECT as_of_date FROM run)
QUALIFY path = max(path) OVER (PARTITION BY upper(p.tail_number), date);

DELETE FROM data_issues WHERE rule = 'plan_names_a_mission_type';
INSERT INTO data_issues BY NAME
SELECT path, line, 'error' AS severity, 'plan_names_a_mission_type' AS rule,
    format('{} is no mission type of the map, so this sortie is left out. See the table mission_types.', named) AS message
FROM work.planned_missions WHERE mission_type IS NULL ORDER BY path, line;
