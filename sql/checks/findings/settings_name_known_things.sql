-- Part numbers, signals and indicators in fleet.toml, and positions in fault trees, are in the records.
WITH known AS (
    SELECT kind, folded FROM work.spellings WHERE kind = 'part'
    UNION SELECT DISTINCT 'position', upper(position) FROM work.register
    UNION SELECT 'signal', upper(signal) FROM (SELECT DISTINCT signal FROM flight_moments)
    UNION SELECT 'indicator', indicator_key(indicator) FROM (SELECT DISTINCT indicator FROM readings)
)
SELECT path, 'warning' AS severity, CASE n.kind
    WHEN 'part' THEN coalesce(
        name || ' is superseded by ' || newer.spelling || ', whose settings apply to it. Of its own, only supersedes counts.',
        format('No register has part number {}, so its settings do nothing. Check its spelling.', name))
    WHEN 'signal' THEN format('No flight has the signal {}. Check its spelling, its range, and the signals it is derived from.', name)
    WHEN 'indicator' THEN format('No reading has the column {}. Check its spelling.', name)
    ELSE format('{} is neither a gate nor a position in any register, so it has no forecast. Check its spelling.', name) END AS message
FROM work.named_in_settings AS n LEFT JOIN work.former_names AS newer ON newer.kind = n.kind AND newer.folded = upper(name)
WHERE NOT EXISTS (FROM known WHERE known.kind = n.kind AND known.folded = if(n.kind = 'indicator', indicator_key(name), upper(name)))
    AND (n.kind <> 'signal' OR EXISTS (FROM recorded_flights));
