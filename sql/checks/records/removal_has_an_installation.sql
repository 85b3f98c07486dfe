-- Each removal ends an installation in the register.
WITH unmatched AS (
    FROM work.matched_removals WHERE role = 'unmatched'
), without_zeros AS (
    SELECT entry, min(s.serial_number) AS lookalike FROM unmatched AS r
    JOIN work.register AS s ON s.part_number = r.part_number AND ltrim(s.serial_number, '0') = ltrim(r.serial_number, '0')
    WHERE s.serial_number <> r.serial_number GROUP BY entry
), renumbered AS (
    SELECT entry, min(s.part_number) AS other_number FROM unmatched AS r JOIN work.register AS s USING (serial_number)
    WHERE s.part_number <> r.part_number AND abs(days_between(s.removed_at, r.removed_at)) <= 1 GROUP BY entry
)
SELECT path, line, 'error' AS severity, coalesce(other_number, r.part_number) AS part_number,
    coalesce(lookalike, r.serial_number) AS serial_number,
    format('{} {} is removed on {}, but no register has it installed then. The removal is left out; {}',
        r.part_number, coalesce(r.serial_number, 'without a serial'), day_of(removed_at), CASE
            WHEN lookalike IS NOT NULL THEN format('if it is serial {}, a spreadsheet has dropped its zeros: enter it as text.', lookalike)
            WHEN other_number IS NOT NULL THEN format('if it is the part that the register calls {}, set supersedes = ["{}"] under [parts."{}"].',
                other_number, other_number, r.part_number)
            WHEN r.serial_number IS NULL THEN 'give its serial, or its tail and position.'
            ELSE 'add the installation, or correct the numbers or the date.' END) AS message
FROM unmatched AS r LEFT JOIN without_zeros USING (entry) LEFT JOIN renumbered USING (entry);
