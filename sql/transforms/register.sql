-- The register and the removal log as they stood at run.as_of, whatever form the records had.

-- What each logged removal counts as. One that follows from another table gives way to one that a removal log states.
CREATE OR REPLACE TABLE work.removals_read AS
WITH ranked AS (
    SELECT *, bool_or(origin IS NULL) OVER same_end AS is_in_a_log,
        days_between(min(removed_at) OVER same_end, removed_at) AS days_after_first,
        row_number() OVER (same_end ORDER BY removed_at, scheduled NULLS LAST, failure_code NULLS LAST, path, line) AS turn
    FROM work.logged_removals WHERE installation IS NOT NULL WINDOW same_end AS (PARTITION BY installation)
), first_fitted AS (
    SELECT tail_number, part_number, position, min(installed_at) AS installed_at FROM work.listed GROUP BY ALL
), judged AS (
    SELECT * EXCLUDE (is_in_a_log, days_after_first, turn), CASE
        WHEN origin IS NULL THEN NULL
        WHEN days_after_first > 3 AND replaced_by IS NULL AND NOT is_in_a_log THEN NULL
        WHEN is_in_a_log OR turn > 1 THEN 'repeated'
        -- Where a removal log lists some of a file's changes, it is the judge of those that do not say why they were made.
        WHEN scheduled IS NULL AND path IN (SELECT path FROM ranked WHERE is_in_a_log) THEN 'unsaid' END AS exception
    FROM ranked
    UNION ALL BY NAME
    -- A log's first change in a position takes off a part whose installation it cannot know.
    SELECT *, CASE WHEN replaced_by IS NOT NULL OR origin = 'implied' THEN 'unsaid'
        WHEN (origin IS NOT NULL OR by_place) AND tail_number IS NOT NULL AND NOT EXISTS (
            FROM first_fitted AS f WHERE f.tail_number = r.tail_number AND f.part_number = r.part_number
                AND coalesce(f.position = r.position, true) AND f.installed_at < r.removed_at
        ) THEN 'before_the_records' END AS exception
    FROM work.logged_removals AS r WHERE installation IS NULL
)
SELECT * EXCLUDE (exception), coalesce(exception, if(scheduled, 'scheduled', 'unscheduled')) AS counts_as FROM judged;

CREATE OR REPLACE TABLE work.removal_log AS
SELECT path, line, part_number, serial_number, removed_at, failure_code, last_good_at
FROM work.removals_read WHERE counts_as = 'unscheduled';

CREATE OR REPLACE TABLE work.scheduled_removals AS
SELECT path, line, part_number, serial_number, removed_at, failure_code, last_good_at
FROM work.removals_read WHERE counts_as = 'scheduled';

CREATE OR REPLACE TABLE work.register AS
WITH endings AS (
    SELECT installation, min(removed_at) AS logged_end,
        bool_or(counts_as = 'scheduled') AND NOT bool_or(counts_as = 'unscheduled') AS scheduled_removal,
        bool_or(closes) AS closes,
        arg_min(COLUMNS('_flown|_at_end|^aircraft_'), removed_at)
    FROM work.removals_read WHERE installation IS NOT NULL GROUP BY installation
), successors AS (
    -- Without serials, a part is on until the next of its number takes its place.
    SELECT old.installation, new.installed_at AS next_at
    FROM (FROM work.listed WHERE has_no_serial AND removed_at IS NULL AND position IS NOT NULL) AS old
    ASOF JOIN (FROM work.listed WHERE position IS NOT NULL AND part_number IN (SELECT part_number FROM work.listed WHERE has_no_serial)) AS new
        ON new.tail_number = old.tail_number AND new.position = old.position AND new.part_number = old.part_number
        AND old.installed_at < new.installed_at
), meters AS (
    SELECT tail_number, arg_max(reading, date) FILTER (WHERE unit = 'hours') AS hours_now,
        arg_max(reading, date) FILTER (WHERE unit = 'flights') AS flights_now
    FROM work.meter_readings WHERE verdict <> 'slip' GROUP BY tail_number HAVING bool_and(verdict IN ('first', 'step'))
), ended AS (
    SELECT i.*, as_of, coalesce(scheduled_removal, false) AS scheduled_removal, e.hours_at_end, e.flights_at_end,
        coalesce(i.removed_at, least(if(closes OR i.position IS NULL, logged_end, NULL), next_at)) AS listed_end,
        -- A register's totals that reach past as_of are cut in proportion to calendar time.
        CASE WHEN coalesce(listed_end, newest_record) <= as_of THEN 1
            ELSE days_between(installed_at, as_of) / days_between(installed_at, coalesce(listed_end, newest_record)) END AS share,
        coalesce(e.hours_flown, if(listed_end IS NULL, hours_now, aircraft_hours) - aircraft_hours_on,
            e.hours_at_end - hours_before) AS hours_by_totals,
        coalesce(e.flights_flown, if(listed_end IS NULL, flights_now, aircraft_flights) - aircraft_flights_on,
            e.flights_at_end - flights_before) AS flights_by_totals
    FROM work.listed AS i LEFT JOIN endings AS e USING (installation) LEFT JOIN successors USING (installation)
    LEFT JOIN meters USING (tail_number), run
), flown AS (
    SELECT *, coalesce(hours_flown * share, if(hours_by_totals >= 0, hours_by_totals, NULL)) AS hours,
        coalesce(flights_flown * share, if(flights_by_totals >= 0, flights_by_totals, NULL)) AS flights,
        -- An open installation's total is of the day of the export, which may be as late as today.
        1 + greatest(days_between(installed_at, coalesce(listed_end, greatest(as_of, timezone('UTC', now())))), 0) AS most_days,
        coalesce(coalesce(hours_flown, hours) > 24 * most_days OR coalesce(flights_flown, flights) > 200 * most_days, false) AS is_impossible
    FROM ended
), nominal_files AS (
    -- A table of lives, kept without flying records, may bear dates only for form's sake. Its hours are what it knows.
    SELECT path FROM (
        SELECT path, count(*) AS listed, count_if(is_impossible) AS impossible FROM flown GROUP BY path, installed_at, listed_end
    )
    WHERE NOT EXISTS (FROM work.logged_days) AND NOT EXISTS (FROM inbox.recordings)
    GROUP BY path HAVING sum(impossible) > 0 AND sum(if(listed >= 3, listed, 0)) >= 0.5 * sum(listed)
), places AS (
    -- Without a position, a part's place is named for its number.
    SELECT installation, part_number || coalesce(' #' || nullif(if(coalesce(listed_end <= as_of, false), 1, row_number() OVER (
        PARTITION BY tail_number, part_number, coalesce(listed_end <= as_of, false) ORDER BY installed_at, serial_number
    )), 1), '') AS named_place
    FROM ended WHERE position IS NULL
), believed AS (
    SELECT *, NOT is_impossible OR path IN (FROM nominal_files) AS is_believed FROM flown
)
SELECT part_number, serial_number, tail_number, coalesce(position, named_place) AS position, installed_at,
    CASE WHEN listed_end <= as_of THEN listed_end END AS removed_at,
    if(is_believed, hours, NULL) AS hours_flown, if(is_believed, flights, NULL) AS flights_flown,
    coalesce(hours_before, if(is_believed AND hours_at_end >= hours, hours_at_end - hours, NULL)) AS hours_before,
    coalesce(flights_before, if(is_believed AND flights_at_end >= flights, flights_at_end - flights, NULL)) AS flights_before,
    hours_since_overhaul, flights_since_overhaul, scheduled_removal, condition, batch, ata, share < 1 AS prorated, path, line,
    believed.position IS NULL AS has_no_position, CASE WHEN is_impossible THEN if(is_believed, 'kept', 'left out') END AS impossible_flying,
    -- A date without a time may lie up to a day before an installation of the same day.
    coalesce(listed_end <= installed_at - INTERVAL 1 DAY, false) AS backwards
FROM believed LEFT JOIN places USING (installation);
