-- A position holds one serial of a part number at a time.
SELECT a.path, a.line, 'warning' AS severity, a.part_number, a.serial_number, a.life,
    format('{} {} shares position {} of {} with serial {}. Both are counted as flying there; check the dates of both rows.',
        a.part_number, a.serial_number, a.position, a.tail_number, min(b.serial_number)) AS message
FROM work.stays AS a
JOIN work.stays AS b ON (a.part_number, a.tail_number, a.position) = (b.part_number, b.tail_number, b.position)
    AND a.stay <> b.stay AND NOT a.has_no_position
    AND greatest(a.installed_at, b.installed_at) + INTERVAL 1 DAY < least(a.ended_at, b.ended_at, TIMESTAMP '9999-12-31')
GROUP BY a.path, a.line, a.part_number, a.serial_number, a.life, a.position, a.tail_number;
