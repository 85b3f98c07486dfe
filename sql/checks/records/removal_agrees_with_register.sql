-- The removal log and the register date a removal within a week of each other.
SELECT r.path, r.line, 'warning' AS severity, r.part_number, r.serial_number, s.life,
    format('{} {} is removed on {} here, and on {} in {}, line {}. The earlier date ends its life; correct one of them.',
        r.part_number, r.serial_number, day_of(r.removed_at), day_of(s.removed_at), s.path, s.line) AS message
FROM work.matched_removals AS r JOIN work.stays AS s USING (stay)
WHERE role = 'ends_life' AND abs(days_between(s.removed_at, r.removed_at)) > 7;
