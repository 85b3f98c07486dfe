-- part_rul as each run left it: one set of rows for each as-of date. A large fleet's older dates are thinned into history/.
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
    days_p95 DOUBLE,
    life INTEGER,
    risk_of_removal DOUBLE, -- The chance of any unscheduled removal within risk_days, 0 to 1.
    risk_days DOUBLE, -- The days that risk_of_removal looks ahead.
    removal_days_p05 DOUBLE,
    removal_days_p50 DOUBLE,
    removal_days_p95 DOUBLE,
    replayed BOOLEAN -- False if a night issued it; true if a run with --as-of or a scenario worked it out.
);

-- system_rul as each run left it: one set of rows for each as-of date. A large fleet's older dates are thinned into history/.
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
    days_p95 DOUBLE,
    replayed BOOLEAN -- False if a night issued it; true if a run with --as-of or a scenario worked it out.
);
