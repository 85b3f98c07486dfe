-- Some feature is steadier at removal than plain flying hours.
SELECT part_number, max(stnr) AS best_stnr FROM feature_ranking GROUP BY part_number HAVING NOT bool_or(beats_hours);
