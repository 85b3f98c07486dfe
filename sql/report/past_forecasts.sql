-- The forecasts of each installed part's present life, from the last year.
SELECT h.* FROM part_rul_history AS h JOIN lives AS l USING (part_number, serial_number), run
WHERE outcome = 'installed' AND h.as_of BETWEEN greatest(started_at, run.as_of - INTERVAL 1 YEAR) AND run.as_of
ORDER BY h.as_of_date;
