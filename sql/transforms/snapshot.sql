-- The smaller inputs as they stood at run.as_of, and the rows that lie in the future.
CREATE OR REPLACE TABLE work.tail_readings AS
SELECT * REPLACE (
    tail_at(tail_number, measured_at) AS tail_number, spelled('position', position) AS position,
    spelled('part', part_number) AS part_number
)
FROM inbox.tail_readings WHERE measured_at <= (SELECT as_of FROM run);

-- Successive exports repeat an event.
CREATE OR REPLACE TABLE work.events AS
WITH named AS (
    SELECT * REPLACE (tail_at(tail_number, occurred_at) AS tail_number, spelled('position', position) AS position)
    FROM inbox.events WHERE occurred_at <= (SELECT as_of FROM run)
)
FROM named QUALIFY path = max(path) OVER (PARTITION BY tail_number, occurred_at, upper(code), position);

-- Rows that are valid from a later date are plans. An old registration's retirement is not the aircraft's.
CREATE OR REPLACE TABLE work.aircraft_states AS
WITH named AS (
    SELECT * REPLACE (tail_at(tail_number, coalesce(valid_from, DATE '1900-01-01')) AS tail_number),
        tail_number AS listed_as
    FROM inbox.aircraft
), marked AS (
    SELECT *, folded('tail', listed_as) <> folded('tail', tail_number) AS under_old_name FROM named
)
SELECT * EXCLUDE (listed_as, under_old_name) FROM marked WHERE NOT (under_old_name AND status IS NOT DISTINCT FROM 'retired')
QUALIFY row_number() OVER (PARTITION BY tail_number, valid_from ORDER BY under_old_name, path DESC, line DESC) = 1;

-- The ages that readings state. They stand in where the register and the flying records say nothing.
CREATE OR REPLACE TABLE work.stated_ages AS
WITH stated AS (
    SELECT part_number, serial_number, measured_at, hours, flights FROM inbox.indicators
    UNION SELECT part_number, serial_number, measured_at, hours, flights FROM inbox.test_signals
)
SELECT spelled('part', part_number) AS part_number, spelled('serial', serial_number) AS serial_number, measured_at,
    hours, flights
FROM stated WHERE measured_at <= (SELECT as_of FROM run) AND coalesce(hours, flights) IS NOT NULL;

-- No transform takes these, since they lie after run.as_of. They are read again when their day has come.
CREATE OR REPLACE TABLE work.future_rows AS
WITH dated AS (
    SELECT path, line, part_number, serial_number, tail_number, greatest(installed_at, removed_at) AS moment FROM inbox.registers
    UNION ALL SELECT path, line, part_number, serial_number, tail_number, removed_at FROM inbox.removals
    UNION ALL SELECT path, line, part_number, serial_number, NULL, measured_at FROM inbox.indicators
    UNION ALL SELECT path, line, part_number, serial_number, NULL, measured_at FROM inbox.test_signals
    UNION ALL SELECT path, line, part_number, NULL, tail_number, measured_at FROM inbox.tail_readings
    UNION ALL SELECT path, line, NULL, NULL, tail_number, occurred_at FROM inbox.events
    UNION ALL SELECT path, line, NULL, NULL, tail_number, date FROM inbox.flight_hours
    UNION ALL SELECT path, line, NULL, NULL, tail_number, date FROM inbox.usage
    UNION ALL SELECT path, NULL, NULL, NULL, tail_number, ended_at FROM inbox.recordings
    UNION ALL SELECT path, line, NULL, NULL, NULL, flown_at FROM inbox.mission_labels
)
SELECT DISTINCT * FROM dated WHERE moment > getvariable('believed_until');
