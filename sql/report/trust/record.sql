-- The forecasts of earlier runs, scored: the fleet first, and then the part numbers furthest from what was foreseen.
FROM track_record
ORDER BY part_number IS NOT NULL, abs(removals_seen - removals_foreseen) / sqrt(removals_foreseen + 1) DESC, part_number;
