-- What a log of changes leaves unsaid, and how it is taken.
SELECT path, min(line) AS line, 'warning' AS severity,
    format('{} removal(s) from here are of parts that went on before the records begin, so their lives are unknown and left out. A register with their installations would add them.',
        count(*)) AS message
FROM work.removals_read WHERE counts_as = 'before_the_records' GROUP BY path
UNION ALL
SELECT path, min(line), 'warning',
    format('{} removal(s) from here do not say whether they were scheduled, and count as unscheduled. Add a column scheduled, of yes and no.', count(*))
FROM work.removals_read WHERE counts_as = 'unscheduled' AND scheduled IS NULL AND origin IS NOT NULL GROUP BY path
UNION ALL
SELECT path, min(line), 'warning',
    format('{} is taken to replace {} in position {}. If both are on the aircraft, give each a position of its own.',
        replaced_by, part_number, min(position))
FROM work.removals_read WHERE replaced_by <> part_number AND counts_as <> 'repeated' GROUP BY path, replaced_by, part_number;
