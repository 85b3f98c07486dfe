-- Each aircraft's pace over its last year of flying; from the register, or the fleet's, where it has none.
CREATE TABLE aircraft (
    tail_number VARCHAR,
    first_flown_at TIMESTAMP, -- Its first recording or logged day, UTC.
    last_flown_at TIMESTAMP, -- Its last recording or logged day, UTC.
    hours_per_flight DOUBLE, -- Mean length of a flight.
    flights_per_day DOUBLE, -- Mean flights a calendar day.
    hours_per_day DOUBLE, -- Mean flying hours a calendar day.
    status VARCHAR, -- active, parked or retired; or silent, which is taken as parked: the others fly on and it does not.
    hours_per_day_ahead DOUBLE -- What forecasts take it to fly when it flies: as planned, or as of late.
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

-- Each life of each serial: from new, repaired or overhauled to its next unscheduled removal or overhaul.
CREATE TABLE lives (
    part_number VARCHAR,
    serial_number VARCHAR,
    life INTEGER,
    started_at TIMESTAMP, -- Its first installation, UTC.
    ended_at TIMESTAMP, -- Its unscheduled removal, UTC; NULL while it has had none.
    outcome VARCHAR, -- wear_out, infant or excluded_code; overhauled or unlogged; or, while it goes on, installed or shelf.
    reason VARCHAR, -- Why the removal is classed so.
    failure_code VARCHAR, -- From the removal log.
    flights DOUBLE, -- Its age in flights, flights_before included.
    hours DOUBLE, -- Its age in flying hours, hours_before included.
    days DOUBLE, -- Its age in days installed, days_before included.
    flights_before DOUBLE, -- Flights before the records begin.
    hours_before DOUBLE, -- Flying hours before the records begin.
    days_before DOUBLE, -- Those hours or flights as days, at the aircraft's pace.
    recorded_share DOUBLE, -- The share of its hours that has recordings, 0 to 1.
    estimated BOOLEAN, -- Some of its flying is estimated from calendar time.
    condition VARCHAR, -- How it began: new, repaired, overhauled or serviceable.
    batch VARCHAR, -- From the register.
    flights_at_entry DOUBLE, -- Its age in flights when the removal log began to see it; its whole age if it never did.
    hours_at_entry DOUBLE, -- The same in flying hours.
    days_at_entry DOUBLE, -- The same in days installed.
    covered_hours DOUBLE, -- The hours that it flew while the removal log ran.
    removal_counts BOOLEAN -- It ended in an unscheduled removal while the removal log ran.
);

-- Unscheduled removals by age in up to ten equal spans: the bathtub view.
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

-- The time for which each part number's removal log is taken to be complete. Only flying within it is evidence.
CREATE TABLE log_coverage (
    part_number VARCHAR,
    covered_from TIMESTAMP, -- UTC; NULL where the log is as old as the register.
    covered_to TIMESTAMP, -- UTC; NULL where the log is up to date.
    basis VARCHAR -- Of covered_from: stated, unlogged_removals (the register has earlier ones) or no_earlier_removals.
);

-- Each installed part's overhaul interval and life limit. Of several units, the row has the one that comes first.
CREATE TABLE part_limits (
    part_number VARCHAR,
    serial_number VARCHAR,
    kind VARCHAR, -- overhaul or life_limit.
    unit VARCHAR,
    interval DOUBLE, -- The limit, in unit.
    remaining DOUBLE, -- What is left of it, in unit; negative when it is past.
    days_left DOUBLE, -- The same in days, at the aircraft's pace; NULL where that is unknown or the aircraft is idle.
    stated BOOLEAN -- It is from the settings, not inferred from the register.
);

-- Removal rates over a moving three months, with alert levels, for the last three years of the removal log.
CREATE TABLE monthly_removal_rates (
    kind VARCHAR, -- part_number or ata.
    name VARCHAR, -- The part number or the ATA chapter.
    month DATE, -- The month's first day.
    removals INTEGER, -- Unscheduled removals in the month.
    unit_hours DOUBLE, -- Hours flown in the month by all its installed parts.
    removals_per_1000_hours DOUBLE, -- Over this month and the two before.
    alert_level DOUBLE, -- The mean of that rate plus two standard deviations, over up to two earlier years; NULL under one.
    alert BOOLEAN -- The rate is above the alert level, on at least three removals.
);
