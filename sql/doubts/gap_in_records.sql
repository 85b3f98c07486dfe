-- A gap in the records holds a tenth of what its part number's law rests on, or puts its own age in doubt.
WITH in_removal_gaps AS (
    SELECT stay, part_number, kind, ended_at, removals_per_day,
        days_between(greatest(installed_at, starts_at), least(until, ends_at)) AS days_within
    FROM work.removal_gaps JOIN work.scoped_stays USING (scope) WHERE days_within > 0
), in_flying_gaps AS (
    SELECT part_number, serial_number, life,
        days_between(greatest(installed_at, first_day::TIMESTAMP), least(until, last_day + INTERVAL 1 DAY)) AS days_within
    FROM work.flying_gaps JOIN work.aged_stays USING (tail_number) WHERE days_within > 0 AND NOT from_register
), lost_days AS (
    SELECT part_number, max(days_within) AS days FROM in_removal_gaps GROUP BY part_number, stay
    UNION ALL SELECT part_number, days_within FROM in_flying_gaps
), doubtful_laws AS (
    SELECT part_number FROM (SELECT part_number, total(days) AS lost FROM lost_days GROUP BY part_number)
    JOIN (SELECT part_number, total(days - days_at_entry) AS seen FROM lives GROUP BY part_number) USING (part_number)
    WHERE lost >= 0.1 * seen
    UNION SELECT part_number FROM work.cut_off_removals JOIN work.usual_removals USING (part_number)
    GROUP BY part_number, removals HAVING count(*) >= 0.1 * (removals + count(*))
    -- Part numbers with few removals learn from the others, so a tenth of the whole log concerns all.
    UNION SELECT part_number FROM work.part_settings
    WHERE 9 * (SELECT count(*) FROM work.cut_off_removals) > (SELECT count(*) FROM work.removal_log)
    UNION SELECT part_number FROM work.unfilled_positions
), doubtful_parts AS (
    SELECT part_number, serial_number FROM work.installed SEMI JOIN doubtful_laws USING (part_number)
    UNION SELECT part_number, serial_number FROM work.unknown_pasts
    -- One time in ten, it was changed without a record.
    UNION SELECT part_number, serial_number FROM in_removal_gaps AS gap JOIN work.stays USING (stay, part_number)
    WHERE kind = 'silent' AND gap.ended_at IS NULL AND days_within * removals_per_day >= 0.1
    -- A twentieth of its age may be missing.
    UNION SELECT part_number, serial_number
    FROM in_flying_gaps JOIN work.installed USING (part_number, serial_number, life) JOIN lives USING (part_number, serial_number, life)
    GROUP BY part_number, serial_number HAVING total(days_within) >= 0.05 * max(days)
)
SELECT part_number, serial_number, 'gap_in_records' AS flag FROM doubtful_parts;
