-- The records as they stood at run.as_of, with one spelling of each identifier whatever its case.
CREATE OR REPLACE TABLE work.spellings AS
WITH register AS (FROM inbox.registers WHERE installed_at <= (SELECT as_of FROM run)), named AS (
    SELECT 'part' AS kind, part_number AS spelling, 0 AS source FROM register
    UNION SELECT 'serial', serial_number, 0 FROM register
    UNION SELECT 'position', position, 0 FROM register
    UNION SELECT 'tail', tail_number, 0 FROM register
    UNION SELECT 'tail', tail_number, 1 FROM inbox.recordings WHERE started_at <= (SELECT as_of FROM run)
    UNION SELECT 'tail', tail_number, 2 FROM inbox.flight_hours WHERE date <= (SELECT as_of_date FROM run)
)
SELECT kind, upper(spelling) AS folded, first(spelling ORDER BY source, spelling) AS spelling FROM named GROUP BY ALL;

CREATE OR REPLACE MACRO spelled(of_kind, identifier) AS coalesce(
    (SELECT s.spelling FROM work.spellings AS s WHERE s.kind = of_kind AND s.folded = upper(identifier)), identifier
);

CREATE OR REPLACE MACRO indicator_key(name) AS replace(upper(trim(name)), ' ', '_');

-- Successive exports repeat an installation; the one that knows most wins. Totals that reach past as_of are
-- cut in proportion to calendar time.
CREATE OR REPLACE TABLE work.register AS
WITH listed AS (
    SELECT spelled('part', part_number) AS part_number, spelled('serial', serial_number) AS serial_number,
        spelled('tail', tail_number) AS tail_number, spelled('position', position) AS position,
        * EXCLUDE (part_number, serial_number, tail_number, position)
    FROM inbox.registers WHERE installed_at <= (SELECT as_of FROM run)
), merged AS (
    SELECT part_number, serial_number, tail_number, position, installed_at, max(removed_at) AS listed_end,
        max(hours_flown) AS hours_flown, max(flights_flown) AS flights_flown,
        max(hours_before) AS hours_before, max(flights_before) AS flights_before,
        max(condition) AS condition, max(batch) AS batch, max(ata) AS ata,
        first({'path': path, 'line': line} ORDER BY removed_at DESC NULLS LAST, path, line) AS source
    FROM listed GROUP BY ALL
), seen AS (
    SELECT merged.*, as_of, CASE WHEN coalesce(listed_end, newest_record) <= as_of THEN 1
        ELSE days_between(installed_at, as_of) / days_between(installed_at, coalesce(listed_end, newest_record)) END AS share
    FROM merged, run
)
SELECT part_number, serial_number, tail_number, position, installed_at,
    CASE WHEN listed_end <= as_of THEN listed_end END AS removed_at,
    hours_flown * share AS hours_flown, flights_flown * share AS flights_flown, hours_before, flights_before,
    NULL::DOUBLE AS hours_since_overhaul, NULL::DOUBLE AS flights_since_overhaul, false AS scheduled_removal,
    condition, batch, ata, share < 1 AS prorated, source.path, source.line,
    -- A date without a time may lie up to a day before an installation of the same day.
    coalesce(listed_end <= installed_at - INTERVAL 1 DAY, false) AS backwards
FROM seen;

CREATE OR REPLACE TABLE work.removal_log AS
SELECT path, line, spelled('part', part_number) AS part_number, spelled('serial', serial_number) AS serial_number,
    removed_at, failure_code, last_good_at
FROM inbox.removals WHERE removed_at <= (SELECT as_of FROM run) AND NOT coalesce(scheduled, false);

CREATE OR REPLACE TABLE work.scheduled_removals AS
SELECT path, line, spelled('part', part_number) AS part_number, spelled('serial', serial_number) AS serial_number,
    removed_at, failure_code, last_good_at
FROM inbox.removals WHERE removed_at <= (SELECT as_of FROM run) AND scheduled;

CREATE OR REPLACE TABLE work.tail_readings AS
SELECT * REPLACE (
    spelled('tail', tail_number) AS tail_number, spelled('position', position) AS position,
    spelled('part', part_number) AS part_number
)
FROM inbox.tail_readings WHERE measured_at <= (SELECT as_of FROM run);

-- Rows that are valid from a later date are plans.
CREATE OR REPLACE TABLE work.aircraft_states AS
SELECT * REPLACE (spelled('tail', tail_number) AS tail_number) FROM inbox.aircraft;

CREATE OR REPLACE TABLE work.events AS
SELECT * REPLACE (spelled('tail', tail_number) AS tail_number, spelled('position', position) AS position)
FROM inbox.events WHERE occurred_at <= (SELECT as_of FROM run);

-- Rows of one file add up; files that cover the same day repeat each other.
CREATE OR REPLACE TABLE work.logged_days AS
WITH by_file AS (
    SELECT path, spelled('tail', tail_number) AS tail_number, date, min(line) AS line, total(hours) AS hours,
        CASE WHEN bool_and(flights IS NOT NULL OR hours = 0) THEN total(flights) END AS flights
    FROM inbox.flight_hours WHERE date <= (SELECT as_of_date FROM run) GROUP BY 1, 2, 3
)
FROM by_file QUALIFY row_number() OVER (PARTITION BY tail_number, date ORDER BY hours DESC, flights DESC, path) = 1;

-- The ages that readings state. They stand in where the register and the flying records say nothing.
CREATE OR REPLACE TABLE work.stated_ages AS
WITH stated AS (
    SELECT part_number, serial_number, measured_at, hours, flights FROM inbox.indicators
    UNION SELECT part_number, serial_number, measured_at, hours, flights FROM inbox.test_signals
)
SELECT spelled('part', part_number) AS part_number, spelled('serial', serial_number) AS serial_number, measured_at,
    hours, flights
FROM stated WHERE measured_at <= (SELECT as_of FROM run) AND coalesce(hours, flights) IS NOT NULL;
