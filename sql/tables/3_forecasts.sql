-- The cone of each installed part's selected features over the flights ahead.
CREATE TABLE feature_projections (
    part_number VARCHAR,
    serial_number VARCHAR,
    signal VARCHAR,
    moment VARCHAR,
    flights_ahead DOUBLE,
    hours_ahead DOUBLE,
    days_ahead DOUBLE,
    value_p025 DOUBLE, -- The lower edge of the 95% cone.
    value_mean DOUBLE, -- The mean over the particles.
    value_p975 DOUBLE -- The upper edge of the 95% cone.
);

-- Remaining life against wear-out: a row for each installed part.
CREATE TABLE part_rul (
    part_number VARCHAR,
    serial_number VARCHAR,
    life INTEGER,
    tail_number VARCHAR,
    position VARCHAR,
    as_of TIMESTAMP,
    method VARCHAR,
    status VARCHAR,
    fault_mode VARCHAR, -- For the adaptive method: the fault that is likeliest to end the part's life.
    age_flights DOUBLE,
    age_hours DOUBLE,
    age_days DOUBLE,
    flights_p05 DOUBLE,
    flights_p50 DOUBLE,
    flights_p95 DOUBLE,
    hours_p05 DOUBLE,
    hours_p50 DOUBLE,
    hours_p95 DOUBLE,
    days_p05 DOUBLE,
    days_p50 DOUBLE,
    days_p95 DOUBLE,
    risk_level DOUBLE,
    flights_at_risk_level DOUBLE,
    hours_at_risk_level DOUBLE,
    days_at_risk_level DOUBLE,
    note VARCHAR
);

-- Each installed part's risk curve. The parts and systems of one aircraft share their steps.
CREATE TABLE part_risk (
    part_number VARCHAR,
    serial_number VARCHAR,
    flights_ahead DOUBLE,
    hours_ahead DOUBLE,
    days_ahead DOUBLE,
    probability_of_failure DOUBLE, -- The chance of wear-out between the previous row and this one.
    risk DOUBLE, -- The chance of wear-out by then, 0 to 1.
    risk_all_causes DOUBLE -- The chance of any unscheduled removal by then, 0 to 1.
);

-- Remaining life of each system of each aircraft, against removals of all causes, if nothing is replaced.
CREATE TABLE system_rul (
    tail_number VARCHAR,
    system VARCHAR,
    as_of TIMESTAMP,
    status VARCHAR,
    driver_position VARCHAR,
    flights_p05 DOUBLE,
    flights_p50 DOUBLE,
    flights_p95 DOUBLE,
    hours_p05 DOUBLE,
    hours_p50 DOUBLE,
    hours_p95 DOUBLE,
    days_p05 DOUBLE,
    days_p50 DOUBLE,
    days_p95 DOUBLE,
    risk_level DOUBLE,
    flights_at_risk_level DOUBLE,
    hours_at_risk_level DOUBLE,
    days_at_risk_level DOUBLE,
    note VARCHAR
);

-- Each system's risk curve.
CREATE TABLE system_risk (
    tail_number VARCHAR,
    system VARCHAR,
    flights_ahead DOUBLE,
    hours_ahead DOUBLE,
    days_ahead DOUBLE,
    risk DOUBLE -- The chance that the system has failed by then, 0 to 1.
);

-- part_rul as each run left it: one set of rows for each as-of date.
CREATE TABLE part_rul_history (
    as_of_date DATE,
    as_of TIMESTAMP,
    part_number VARCHAR,
    serial_number VARCHAR,
    tail_number VARCHAR,
    position VARCHAR,
    method VARCHAR,
    status VARCHAR,
    age_flights DOUBLE,
    age_hours DOUBLE,
    flights_p05 DOUBLE,
    flights_p50 DOUBLE,
    flights_p95 DOUBLE,
    hours_p05 DOUBLE,
    hours_p50 DOUBLE,
    hours_p95 DOUBLE,
    days_p05 DOUBLE,
    days_p50 DOUBLE,
    days_p95 DOUBLE
);

-- system_rul as each run left it: one set of rows for each as-of date.
CREATE TABLE system_rul_history (
    as_of_date DATE,
    as_of TIMESTAMP,
    tail_number VARCHAR,
    system VARCHAR,
    status VARCHAR,
    driver_position VARCHAR,
    flights_p05 DOUBLE,
    flights_p50 DOUBLE,
    flights_p95 DOUBLE,
    hours_p05 DOUBLE,
    hours_p50 DOUBLE,
    hours_p95 DOUBLE,
    days_p05 DOUBLE,
    days_p50 DOUBLE,
    days_p95 DOUBLE
);
