-- An installation ends after it begins.
SELECT path, line, 'error' AS severity, part_number, serial_number,
    format('{} {} is removed on {}, before it is installed on {}. The row is left out; correct one of the dates.',
        part_number, serial_number, day_of(removed_at), day_of(installed_at)) AS message
FROM work.register WHERE backwards;
