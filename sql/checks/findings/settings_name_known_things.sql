-- Part numbers, signals and indicators in fleet.toml, and positions in fault trees, are in the records.
WITH known AS (
    SELECT kind, folded FROM work.spellings UNION SELECT DISTINCT 'signal', upper(signal) FROM flight_moments
    UNION SELECT DISTINCT 'indicator', unnest([replace(upper(indicator), ' ', '_'), replace(upper(indicator), '_', ' '), upper(indicator)])
    FROM (SELECT DISTINCT indicator FROM readings)
)
SELECT path, 'warning' AS severity, CASE kind
    WHEN 'part' THEN format('No register has part number {}, so its settings do nothing. Check its spelling.', name)
    WHEN 'signal' THEN format('No flight has the signal {}. Check its spelling, its range, and the signals it is derived from.', name)
    WHEN 'indicator' THEN format('No reading has the column {}. Check its spelling.', name)
    ELSE format('{} is neither a gate nor a position in any register, so it has no forecast. Check its spelling.', name) END AS message
FROM work.named_in_settings AS n
WHERE NOT EXISTS (FROM known WHERE known.kind = n.kind AND folded = upper(n.name)) AND (kind <> 'signal' OR EXISTS (FROM recorded_flights));
