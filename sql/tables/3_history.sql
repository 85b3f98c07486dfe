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
