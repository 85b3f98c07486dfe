-- Each removal ends an installation in the register.
WITH lookalikes AS (
    SELECT entry, min(s.serial_number) AS lookalike FROM work.matched_removals AS r
    JOIN work.register AS s ON s.part_number = r.part_number AND ltrim(s.serial_number, '0') = ltrim(r.serial_number, '0')
    WHERE role = 'unmatched' AND s.serial_number <> r.serial_number GROUP BY entry
)
SELECT path, line, 'error' AS severity, part_number, coalesce(lookalike, r.serial_number) AS serial_number,
    format('{} {} is removed on {}, but no register has it installed then. The removal is left out; {}',
        part_number, r.serial_number, day_of(removed_at),
        coalesce('if it is serial ' || lookalike || ', a spreadsheet has dropped its zeros: enter it as text.',
            'add the installation, or correct the numbers or the date.')) AS message
FROM work.matched_removals AS r LEFT JOIN lookalikes USING (entry) WHERE role = 'unmatched';
