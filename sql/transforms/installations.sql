-- Each installation once, from registers and change logs. Successive exports repeat it; the one that knows most wins.
CREATE OR REPLACE TABLE work.listed AS
WITH named AS MATERIALIZED (
    SELECT * REPLACE (
        spelled('part', part_number) AS part_number, spelled('serial', serial_number) AS serial_number,
        tail_at(tail_number, installed_at) AS tail_number, spelled('position', position) AS position,
        if(removed_at > getvariable('believed_until'), NULL, removed_at) AS removed_at
    )
    FROM inbox.registers WHERE installed_at <= (SELECT as_of FROM run)
), outranked AS (
    -- A change that a register lists a little otherwise, and a removal whose next part the other records know of.
    SELECT mine.path, mine.line, mine.installed_at FROM named AS mine
    JOIN named AS other ON other.part_number = mine.part_number AND other.tail_number = mine.tail_number
    WHERE mine.origin IS NOT NULL AND coalesce(other.origin, '') < mine.origin AND if(
        mine.origin = 'implied',
        coalesce(other.position = mine.position, true) AND (
            days_between(mine.installed_at, other.installed_at) BETWEEN -1 AND 30
            OR abs(days_between(mine.installed_at, other.removed_at)) <= 1
        ),
        abs(days_between(mine.installed_at, other.installed_at)) < 1
        AND coalesce(other.serial_number = mine.serial_number, other.position = mine.position, true)
        AND (other.installed_at <> mine.installed_at OR other.position IS DISTINCT FROM mine.position
            OR other.serial_number IS DISTINCT FROM mine.serial_number)
    )
), twinned AS (
    -- Like rows without serials in one file are different parts, unless they are changes of one position.
    SELECT *, 1 AS twin FROM named WHERE serial_number IS NOT NULL
    UNION ALL
    SELECT *, if(origin IS NOT NULL AND position IS NOT NULL, 1, row_number() OVER (
        PARTITION BY path, part_number, tail_number, position, installed_at ORDER BY removed_at, hours_flown, line
    ))
    FROM named WHERE serial_number IS NULL
), merged AS (
    SELECT part_number, serial_number, tail_number, position, installed_at, twin,
        max(COLUMNS('removed_at|_flown|_before|_since_overhaul|^aircraft_|condition|batch|^ata$')),
        unnest(arg_min({path: path, line: line}, (-epoch(coalesce(removed_at, TIMESTAMP '1800-01-01')), path, line)))
    FROM twinned ANTI JOIN outranked USING (path, line, installed_at)
    GROUP BY part_number, serial_number, tail_number, position, installed_at, twin
)
SELECT row_number() OVER () AS installation, * REPLACE (
    -- A part without a serial is named for where and when it went on.
    coalesce(serial_number, concat_ws(
        '/', tail_number, position,
        replace(strftime(to_local(installed_at, getvariable('timezone')), '%Y-%m-%dT%H%M%S'), 'T000000', ''), nullif(twin, 1)
    )) AS serial_number
), merged.serial_number IS NULL AS has_no_serial
FROM merged;

-- Each logged removal, with the installation that it ends.
CREATE OR REPLACE TABLE work.logged_removals AS
WITH logged AS MATERIALIZED (
    SELECT row_number() OVER () AS entry, * REPLACE (
        spelled('part', part_number) AS part_number, spelled('part', replaced_by) AS replaced_by,
        spelled('serial', serial_number) AS serial_number, tail_at(tail_number, removed_at) AS tail_number,
        spelled('position', position) AS position
    ),
        -- Whether it ends its installation in the register. transforms/stays.sql sees to a removal log's plain entries.
        coalesce(removal.scheduled, false) OR origin IS NOT NULL OR removal.serial_number IS NULL
            OR coalesce(hours_flown, flights_flown, hours_at_end, flights_at_end, aircraft_hours, aircraft_flights) IS NOT NULL AS closes
    FROM inbox.removals AS removal WHERE removed_at <= (SELECT as_of FROM run)
), shared_positions AS (
    -- A position such as LH may hold a pump and a valve, and then a new pump replaces only the old pump. It shows when
    -- both go on at once, or when the name says only a side or a number and one part number comes back after the other.
    SELECT position FROM (
        SELECT position, count(DISTINCT part_number) OVER (PARTITION BY tail_number, position, installed_at) > 1 AS at_once,
            part_number <> lag(part_number) OVER (PARTITION BY tail_number, position ORDER BY installed_at, part_number)
                AND installed_at > min(installed_at) OVER (PARTITION BY tail_number, position, part_number) AS comes_back
        FROM work.listed WHERE position IN (SELECT position FROM logged WHERE replaced_by IS NOT NULL)
    )
    GROUP BY position HAVING bool_or(at_once) OR (bool_or(comes_back) AND regexp_full_match(
        upper(position), '((L|R|C|LH|RH|L/H|R/H|LEFT|RIGHT|CTR|FWD|AFT|UPR|LWR|INBD|OUTBD|ONLY|ENG|POS|NO|#|\d+)[- ._]*)+'
    ))
), by_serial AS (
    SELECT *, max(removed_at) OVER (
        PARTITION BY part_number, serial_number ORDER BY removed_at
        RANGE BETWEEN UNBOUNDED PRECEDING AND INTERVAL 1 MICROSECOND PRECEDING
    ) AS came_off_before
    FROM logged WHERE serial_number IS NOT NULL
        -- Plain removal logs of a plain register need no match here, which saves much time.
        AND (EXISTS (FROM logged WHERE closes) OR EXISTS (FROM work.listed WHERE position IS NULL))
), by_place AS (
    FROM logged WHERE serial_number IS NULL AND tail_number IS NOT NULL
), candidates AS (
    SELECT entry, installation, coalesce(installed_at < came_off_before, false) AS is_over
    FROM by_serial AS r JOIN work.listed USING (part_number, serial_number)
    WHERE installed_at < r.removed_at + INTERVAL 1 DAY
    UNION ALL
    SELECT entry, installation, false FROM by_place AS r JOIN work.listed AS i USING (tail_number, position)
    WHERE installed_at < r.removed_at AND coalesce(i.removed_at > r.removed_at - INTERVAL 7 DAY, true) AND (
        i.part_number = coalesce(r.part_number, replaced_by)
        OR (replaced_by IS NOT NULL AND position NOT IN (FROM shared_positions))
    )
    UNION ALL
    SELECT entry, installation, false FROM by_place AS r
    JOIN work.listed AS i ON i.tail_number = r.tail_number AND i.part_number = coalesce(r.part_number, replaced_by)
    WHERE (r.position IS NULL OR i.position IS NULL)
        AND installed_at < r.removed_at AND coalesce(i.removed_at > r.removed_at - INTERVAL 7 DAY, true)
    UNION ALL
    -- With neither serial nor tail, only the day can tell.
    SELECT entry, installation, false
    FROM (
        SELECT entry, part_number, removed_at::DATE AS day, row_number() OVER (PARTITION BY path, part_number, day ORDER BY line) AS nth
        FROM logged WHERE serial_number IS NULL AND tail_number IS NULL
    ) JOIN (
        SELECT installation, part_number, removed_at::DATE AS day,
            row_number() OVER (PARTITION BY part_number, day ORDER BY serial_number) AS nth
        FROM work.listed WHERE has_no_serial
    ) USING (part_number, day, nth)
), chosen AS (
    SELECT entry, arg_min(installation, (
        (i.path, i.line) <> (r.path, r.line) OR r.origin IS DISTINCT FROM 'implied',
        least(coalesce(abs(days_between(i.removed_at, r.removed_at)), 2), 1.001), is_over,
        installed_at >= r.removed_at, -epoch(installed_at), i.serial_number
    )) AS installation
    FROM candidates JOIN logged AS r USING (entry) JOIN work.listed AS i USING (installation) GROUP BY entry
)
SELECT r.* EXCLUDE (entry) REPLACE (
    coalesce(i.part_number, r.part_number) AS part_number, coalesce(i.serial_number, r.serial_number) AS serial_number
), installation, r.serial_number IS NULL AS by_place
FROM logged AS r LEFT JOIN chosen USING (entry) LEFT JOIN work.listed AS i USING (installation);
