-- A serial that stays on its aircraft under a part number much like the last was most likely modified.
WITH renumbered AS (
    SELECT new.path, new.line, new.part_number, new.serial_number, old.part_number AS former
    FROM work.register AS old JOIN work.register AS new USING (serial_number, tail_number)
    WHERE old.part_number <> new.part_number AND old.installed_at < new.installed_at
        AND abs(days_between(old.removed_at, new.installed_at)) <= 90
        AND (old.position = new.position OR (old.has_no_position AND new.has_no_position))
        AND left(old.part_number, greatest(length(old.part_number) - 3, 2)) = left(new.part_number, greatest(length(old.part_number) - 3, 2))
)
SELECT path, line, 'warning' AS severity, part_number, serial_number,
    format('Serial {} was {} and is now {}, so its age starts again. If it is the same part, set supersedes = ["{}"] under [parts."{}"].',
        serial_number, former, part_number, former, part_number) AS message
FROM renumbered;
