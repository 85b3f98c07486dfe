-- A row that may concern it was left out, whole or in part.
WITH faulty AS (
    SELECT path, part_number, serial_number, tail_number, dated FROM inbox.left_out
    WHERE dated IS NULL OR dated <= (SELECT as_of FROM run) OR split_part(path, '/', 1) NOT IN ('registers', 'removals')
    UNION SELECT path, part_number, serial_number, tail_number, NULL FROM work.future_rows
    UNION SELECT path, NULL, NULL, tail_number, NULL FROM work.early_recordings
    UNION SELECT path, NULL, NULL, tail_number, date FROM work.stated_days WHERE is_impossible
    UNION SELECT path, NULL, NULL, tail_number, date FROM work.meter_readings WHERE is_needed AND verdict = 'jump'
    UNION SELECT path, part_number, serial_number, NULL, NULL FROM work.register WHERE impossible_flying = 'left out'
    UNION SELECT path, part_number, serial_number, tail_number, NULL FROM work.register WHERE backwards
), named AS (
    SELECT split_part(path, '/', 1) AS kind, spelled('part', part_number) AS part_number,
        spelled('serial', serial_number) AS serial_number, spelled('tail', tail_number) AS tail_number, dated
    FROM faulty WHERE kind NOT IN ('plans', 'mission_labels')
), installed AS (
    SELECT part_number, serial_number, tail_number, installed_at FROM installations WHERE removed_at IS NULL
), lost_records AS (
    SELECT part_number FROM named WHERE kind IN ('registers', 'removals')
    UNION ALL
    -- A removal from before the register's first part of that number takes nothing from the lives that it has.
    SELECT part_number FROM work.matched_removals
    JOIN (SELECT part_number, min(installed_at) AS first_fitted_at FROM installations GROUP BY ALL) USING (part_number)
    WHERE role = 'unmatched' AND removed_at > first_fitted_at
), much_lost AS (
    -- The life law of a part number rests on all of its records.
    SELECT part_number FROM (SELECT part_number, count(*) AS lost FROM lost_records GROUP BY ALL)
    JOIN (SELECT part_number, count(ended_at) AS ended FROM lives GROUP BY ALL) USING (part_number)
    WHERE lost >= greatest(0.1 * ended, 3)
), touched AS (
    SELECT part_number, serial_number FROM installed SEMI JOIN named USING (part_number, serial_number)
    UNION SELECT part_number, serial_number FROM installed SEMI JOIN much_lost USING (part_number)
    -- A row of a register may have ended or begun any installation of its part number on that aircraft.
    UNION SELECT part_number, serial_number FROM installed
        SEMI JOIN (FROM named WHERE kind IN ('registers', 'removals') OR serial_number IS NULL) AS n USING (part_number, tail_number)
    -- Lost flying counts for the parts that were on then. An aircraft that has lost its only part of a number is in doubt as a whole.
    UNION SELECT i.part_number, i.serial_number FROM installed AS i JOIN named AS n USING (tail_number)
    WHERE if(kind IN ('flight_hours', 'usage'), coalesce(dated + INTERVAL 1 DAY > installed_at OR dated < (SELECT min(first_flown_at) FROM aircraft), true),
        n.part_number IS NULL OR (kind = 'registers' AND (n.part_number, n.tail_number) NOT IN (SELECT (part_number, tail_number) FROM installed)))
    UNION SELECT part_number, serial_number FROM installed
        SEMI JOIN (FROM named WHERE serial_number IS NULL AND tail_number IS NULL) AS n USING (part_number)
    UNION SELECT part_number, serial_number FROM installed
        SEMI JOIN (FROM named WHERE part_number IS NULL) AS n USING (serial_number)
    UNION SELECT part_number, serial_number FROM installed
    WHERE EXISTS (FROM named WHERE coalesce(part_number, serial_number, tail_number) IS NULL AND kind IN ('registers', 'removals', 'flight_hours', 'usage'))
)
SELECT part_number, serial_number, 'rows_left_out' AS flag FROM touched
UNION ALL
SELECT part_number, serial_number, 'age_estimated' FROM work.installed
WHERE tail_number IN (SELECT tail_number FROM work.summary_flights WHERE is_guessed);
