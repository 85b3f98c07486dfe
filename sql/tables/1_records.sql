-- Every file of the inbox, and what became of it.
CREATE TABLE files (
    path VARCHAR,
    kind VARCHAR, -- The folder below inbox/.
    status VARCHAR, -- loaded, duplicate, skipped or rejected.
    reason VARCHAR, -- Why a file is not loaded.
    present BOOLEAN, -- False for a file that has left the inbox and whose records are kept.
    size_bytes BIGINT, -- The file's size.
    content_hash VARCHAR -- The XXH3-128 hash of its content.
);

-- Faults in files, and records that disagree.
CREATE TABLE data_issues (
    path VARCHAR,
    line BIGINT,
    severity VARCHAR, -- error where a file or row is left out; warning where a stated rule was applied.
    message VARCHAR, -- What is wrong, and what was done about it.
    rule VARCHAR, -- The check that found it; `reading` for a fault within one file.
    part_number VARCHAR,
    serial_number VARCHAR,
    life INTEGER -- The life that the fault touches; NULL where it may touch any life of the serial.
);

-- Recorded flights. The view flights adds their mission types.
CREATE TABLE recorded_flights (
    flight_id VARCHAR,
    tail_number VARCHAR,
    started_at TIMESTAMP, -- The first sample, UTC.
    ended_at TIMESTAMP, -- The last sample, UTC.
    hours DOUBLE, -- From the first sample to the last, or airborne time where the settings define it.
    path VARCHAR
);

-- Four moments of each signal over each flight, in the signal's own unit.
CREATE TABLE flight_moments (
    flight_id VARCHAR,
    signal VARCHAR,
    mean DOUBLE, -- The mean.
    variance DOUBLE, -- The population variance.
    skewness DOUBLE, -- Uncorrected skewness; NULL for a constant signal.
    kurtosis DOUBLE -- Excess kurtosis; NULL for a constant signal.
);

-- Flying that the flight-hour log shows and no recording does.
CREATE TABLE unrecorded_flying (
    tail_number VARCHAR,
    date DATE, -- The day, in the fleet's time zone.
    hours DOUBLE, -- Flying hours without a recording.
    flights DOUBLE -- Flights without a recording; estimated from hours where the log has no count.
);
