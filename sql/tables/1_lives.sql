-- Each aircraft's pace over its last year of records; from the register, or the fleet's, where it has none.
CREATE TABLE aircraft (
    tail_number VARCHAR,
    first_flown_at TIMESTAMP, -- Its first recording or logged day, UTC.
    last_flown_at TIMESTAMP, -- Its last recording or logged day, UTC.
    hours_per_flight DOUBLE, -- Mean length of a flight.
    flights_per_day DOUBLE, -- Mean flights a calendar day.
    hours_per_day DOUBLE -- Mean flying hours a calendar day.
);

-- Each stay of a serial in one position, with its flying there.
CREATE TABLE installations (
    part_number VARCHAR,
    serial_number VARCHAR,
    life INTEGER,
    tail_number VARCHAR,
    position VARCHAR,
    installed_at TIMESTAMP, -- Its start, UTC.
    removed_at TIMESTAMP, -- Its end, UTC; NULL while the part is installed.
    flights DOUBLE, -- Flights in this installation.
    hours DOUBLE, -- Flying hours in this installation.
    recorded_hours DOUBLE, -- The part of those hours that has recordings.
    early_hours DOUBLE, -- The part that comes from the register or an estimate, not from recordings or the log.
    estimated BOOLEAN, -- Some of the flying is estimated from calendar time.
    path VARCHAR,
    line BIGINT
);

-- Each life of each serial: from new or repaired to its next unscheduled removal.
CREATE TABLE lives (
    part_number VARCHAR,
    serial_number VARCHAR,
    life INTEGER,
    started_at TIMESTAMP, -- Its first installation, UTC.
    ended_at TIMESTAMP, -- Its unscheduled removal, UTC; NULL while it has had none.
    outcome VARCHAR, -- wear_out, infant, excluded_code, or, while it goes on, installed or shelf.
    reason VARCHAR, -- Why the removal is classed so.
    failure_code VARCHAR, -- From the removal log.
    flights DOUBLE, -- Its age in flights, flights_before included.
    hours DOUBLE, -- Its age in flying hours, hours_before included.
    days DOUBLE, -- Its age in days installed, days_before included.
    flights_before DOUBLE, -- Flights before the records begin.
    hours_before DOUBLE, -- Flying hours before the records begin.
    days_before DOUBLE, -- Those hours or flights as days, at the aircraft's pace.
    recorded_share DOUBLE, -- The share of its hours that has recordings, 0 to 1.
    estimated BOOLEAN -- Some of its flying is estimated from calendar time.
);

-- Unscheduled removals by age in ten equal spans: the bathtub view.
CREATE TABLE removal_rates (
    part_number VARCHAR,
    hours_from DOUBLE, -- The span starts after this age.
    hours_to DOUBLE, -- The span ends at this age.
    lives INTEGER, -- Lives seen in the span.
    exposure_hours DOUBLE, -- Hours that they flew in it.
    wear_out_removals INTEGER,
    other_removals INTEGER,
    removals_per_1000_hours DOUBLE -- Removals of both kinds over exposure.
);
