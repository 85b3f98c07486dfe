-- Part numbers in fleet.toml and positions in fault trees are in a register.
SELECT path, 'warning' AS severity, CASE kind
    WHEN 'part' THEN format('No register has part number {}, so its settings do nothing. Check its spelling.', name)
    ELSE format('{} is neither a gate nor a position in any register, so it has no forecast. Check its spelling.', name) END AS message
FROM work.named_in_settings AS n
WHERE NOT EXISTS (FROM work.spellings AS s WHERE s.kind = n.kind AND s.folded = upper(n.name));
