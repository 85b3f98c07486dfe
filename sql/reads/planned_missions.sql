-- Each aircraft's planned sorties after as_of, in order. Where two files plan the same day, the last by name counts.
SELECT path, line, spelled('tail', tail_number) AS tail_number, mission_type,
    (SELECT m.mission_type FROM mission_types AS m WHERE m.mission_type::VARCHAR = p.mission_type) AS on_map
FROM inbox.plans AS p WHERE p.tail_number IS NOT NULL AND date > (SELECT as_of_date FROM run)
QUALIFY path = max(path) OVER (PARTITION BY upper(p.tail_number), date)
ORDER BY date, line;
