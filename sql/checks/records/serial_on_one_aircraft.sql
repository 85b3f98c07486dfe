-- A serial is in one place at a time.
SELECT path, line, 'warning' AS severity, part_number, serial_number, life,
    format('{} {} is still listed on {} when it is installed on {} on {}. It is taken to have left then; check removed_at on this row.',
        part_number, serial_number, tail_number, next_tail_number, day_of(next_installed_at)) AS message
FROM work.stays
WHERE ended_at = next_installed_at AND (removed_at > next_installed_at + INTERVAL 1 DAY OR (removed_at IS NULL AND NOT unscheduled));
