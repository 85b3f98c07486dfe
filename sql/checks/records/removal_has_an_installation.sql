-- Each removal ends an installation in the register.
SELECT path, line, 'error' AS severity, part_number, serial_number,
    format('{} {} is removed on {}, but no register has it installed then. The removal is left out; add the installation, or correct the numbers or the date.',
        part_number, serial_number, day_of(removed_at)) AS message
FROM work.matched_removals WHERE role = 'unmatched';
