-- Parts' own health readings: from inbox/indicators/, from test signals, and from HUMS signals tied to a position.
CREATE TABLE readings (
    part_number VARCHAR,
    serial_number VARCHAR,
    life INTEGER, -- NULL for a reading in no life, such as a bench record.
    measured_at TIMESTAMP,
    flights DOUBLE, -- The part's age then, in flights: as stated, or else from the records.
    hours DOUBLE, -- The part's age then, in flying hours: as stated, or else from the records.
    days DOUBLE, -- The part's age then, in days installed.
    stated_unit VARCHAR, -- hours or flights, where the file states the age.
    indicator VARCHAR,
    value DOUBLE, -- In the indicator's own unit.
    path VARCHAR,
    line BIGINT
);

-- Each response to a test command. The faults identified from it are in readings.
CREATE TABLE test_signals (
    part_number VARCHAR,
    serial_number VARCHAR,
    measured_at TIMESTAMP,
    model_version INTEGER, -- The signal model that read it; NULL where there is none that can.
    unfamiliar BOOLEAN, -- The training set does not resemble it, so it gives no reading.
    reason VARCHAR, -- Why it gives no reading.
    path VARCHAR,
    line BIGINT
);

-- The signal models in use, with their errors on the cases held out of training.
CREATE TABLE signal_models (
    part_number VARCHAR,
    model_version INTEGER, -- From 1.
    trained_on VARCHAR, -- The training file's name, or `simulated`.
    training_cases INTEGER, -- Cases that it was fitted to.
    fault VARCHAR, -- One parameter of the fault vector.
    identification_error DOUBLE, -- Mean error in this parameter, as a share of its range.
    reconstruction_error DOUBLE, -- RMS error of signals rebuilt from the mask, in the signal's unit.
    assessment_error DOUBLE -- The share of wrong verdicts on pass or fail.
);

-- The parameters of each condition-based model.
CREATE TABLE condition_models (
    part_number VARCHAR,
    method VARCHAR,
    indicator VARCHAR, -- The indicator or band that the parameter is of; NULL for the whole model.
    parameter VARCHAR, -- Its name.
    value DOUBLE, -- Its value.
    unit VARCHAR
);

-- A part's health at each reading, from that reading and earlier ones, by today's model.
CREATE TABLE health_history (
    part_number VARCHAR,
    serial_number VARCHAR,
    life INTEGER,
    method VARCHAR,
    indicator VARCHAR,
    measured_at TIMESTAMP,
    unit VARCHAR,
    age DOUBLE, -- The part's age then, in that unit.
    observed DOUBLE, -- The reading; for vibration its health index, and for damage_bands the damage that it means.
    level DOUBLE, -- The same, filtered.
    slope DOUBLE, -- The level's change in one unit of age.
    threshold DOUBLE, -- The level at which the part fails.
    warning_level DOUBLE, -- The level at which a warning is raised; NULL where the method has none.
    health_index DOUBLE, -- The level on a scale that ends at 1 with failure; for vibration, with maintenance due.
    fleet_index DOUBLE, -- For vibration: the acquisition's index against the healthy fleet.
    own_index DOUBLE, -- For vibration: its index against the part's own first acquisitions. The higher is observed.
    warning_index DOUBLE, -- For vibration: the health index, held under 0.75 while an alerting time is not yet reached.
    damaged BOOLEAN, -- For vibration: damage has set in. Only then is there a remaining life.
    projected_index DOUBLE, -- For vibration: the index after the alerting time, or 100 units of age; it stops at 1.
    remaining DOUBLE, -- Remaining life in that unit: by Paris's law for vibration, the median for learned.
    remaining_filtered DOUBLE, -- For vibration: the on-board tracker's, through its α-β-γ filter.
    remaining_low DOUBLE, -- For vibration, at 10% more load; for learned, the 5% quantile.
    remaining_high DOUBLE, -- For vibration, at 10% less load; for learned, the 95% quantile.
    valid BOOLEAN, -- For vibration: the remaining life passes the validity rule.
    reliability DOUBLE, -- For damage_bands: the chance that a part takes longer than this to reach this damage.
    expected_age DOUBLE, -- For damage_bands: the mean age at this damage.
    pace VARCHAR -- For damage_bands: faster or slower than expected.
);

-- Curves over age for each installed part, from its latest reading.
CREATE TABLE health_curves (
    part_number VARCHAR,
    serial_number VARCHAR,
    life INTEGER,
    method VARCHAR,
    curve VARCHAR, -- For damage_bands, reliability; for vibration, projected_index, and the same _high_load and _low_load.
    unit VARCHAR,
    age DOUBLE, -- The part's age, in that unit.
    value DOUBLE -- The chance that a part takes longer than this to reach its present damage; or the health index then.
);

-- Each time that a part's health index reached the warning level, 0.75, or the alarm level, 1; or precursors made its removal likely.
CREATE TABLE alerts (
    part_number VARCHAR,
    serial_number VARCHAR,
    life INTEGER,
    tail_number VARCHAR, -- Where the part is now; NULL if it is not installed.
    position VARCHAR,
    method VARCHAR,
    indicator VARCHAR,
    level VARCHAR, -- warning or alarm.
    raised_at TIMESTAMP, -- The reading or event that raised it, UTC.
    cleared_at TIMESTAMP, -- When the index fell 0.1 below the level, a precursor's window passed, or the life ended, UTC.
    peak_index DOUBLE, -- The highest health index meanwhile; for precursors, the highest risk within the window.
    active BOOLEAN, -- It is neither cleared nor acknowledged.
    acknowledged_at TIMESTAMP, -- By `fleetlife acknowledge`, UTC.
    acknowledged_by VARCHAR, -- Who did so.
    note VARCHAR, -- What they wrote.
    evidence VARCHAR -- For precursors: what was seen, and its record on this fleet, in words.
);
