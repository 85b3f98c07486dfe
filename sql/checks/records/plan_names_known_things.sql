-- Plans and [missions.names] name missions and aircraft that exist.
SELECT path, min(line) AS line, 'warning' AS severity,
    format('{} is not in the table mission_names, so its {} sortie(s) count as usual flights. Name it under [missions.names], or label flights in mission_labels/.',
        mission_type, count(*)) AS message
FROM work.sorties WHERE NOT known GROUP BY path, mission_type
UNION ALL
SELECT path, min(line), 'error', format('{} is in no register, so its {} sortie(s) have no risk.', tail_number, count(*))
FROM work.sorties WHERE NOT registered GROUP BY path, tail_number
UNION ALL
SELECT '../fleet.toml', NULL, 'warning', format('The name {} has mission type {}, which is not on the map.', name, mission_type)
FROM work.named_types ANTI JOIN mission_types USING (mission_type)
UNION ALL
SELECT '../fleet.toml', NULL, 'warning',
    'Mission types are named by number, and numbers change when the map is retrained. Run `fleetlife pin-map`.'
FROM mission_map WHERE NOT pinned AND EXISTS (FROM work.named_types);
