-- Alerts with their parts' places. An acknowledgement covers the alerts of its level that had been raised by then.
INSERT INTO alerts BY NAME
SELECT a.* REPLACE (coalesce(a.cleared_at, l.ended_at) AS cleared_at), i.tail_number, i.position,
    k.acknowledged_at, k.acknowledged_by, k.note, coalesce(a.cleared_at, l.ended_at, k.acknowledged_at) IS NULL AS active
FROM work.episodes AS a JOIN lives AS l USING (part_number, serial_number, life)
LEFT JOIN (FROM installations WHERE removed_at IS NULL) AS i USING (part_number, serial_number, life)
LEFT JOIN kept.acknowledgements AS k ON upper(k.part_number) = upper(a.part_number)
    AND upper(k.serial_number) = upper(a.serial_number) AND k.life = a.life AND k.level = a.level AND k.as_of >= a.raised_at
QUALIFY row_number() OVER (
    PARTITION BY a.part_number, a.serial_number, a.life, a.method, a.indicator, a.level, a.raised_at ORDER BY k.acknowledged_at
) = 1
ORDER BY a.raised_at, a.part_number, a.serial_number, a.level;
