-- What cannot be worked out again, or only slowly. Everything else in the store is rebuilt by each run.
CREATE SCHEMA inbox;
CREATE TABLE inbox.files (
    path VARCHAR, kind VARCHAR, size BIGINT, changed VARCHAR, content_hash VARCHAR, reading VARCHAR,
    status VARCHAR, reason VARCHAR, present BOOLEAN
);
CREATE TABLE inbox.issues (path VARCHAR, line BIGINT, severity VARCHAR, message VARCHAR);
CREATE TABLE inbox.recordings (
    path VARCHAR, segment INTEGER, tail_number VARCHAR, started_at TIMESTAMP, ended_at TIMESTAMP, hours DOUBLE,
    altitude_profile DOUBLE[]
);
CREATE TABLE inbox.moments (
    path VARCHAR, segment INTEGER, signal VARCHAR, samples DOUBLE,
    mean DOUBLE, variance DOUBLE, skewness DOUBLE, kurtosis DOUBLE
);
CREATE TABLE inbox.registers (
    path VARCHAR, line BIGINT, part_number VARCHAR, serial_number VARCHAR, tail_number VARCHAR, position VARCHAR,
    installed_at TIMESTAMP, removed_at TIMESTAMP,
    hours_flown DOUBLE, flights_flown DOUBLE, hours_before DOUBLE, flights_before DOUBLE
);
CREATE TABLE inbox.removals (
    path VARCHAR, line BIGINT, part_number VARCHAR, serial_number VARCHAR, removed_at TIMESTAMP, failure_code VARCHAR
);
CREATE TABLE inbox.flight_hours (path VARCHAR, line BIGINT, tail_number VARCHAR, date DATE, hours DOUBLE, flights DOUBLE);
CREATE TABLE inbox.indicators (
    path VARCHAR, line BIGINT, part_number VARCHAR, serial_number VARCHAR, measured_at TIMESTAMP,
    hours DOUBLE, flights DOUBLE, indicator VARCHAR, value DOUBLE
);
CREATE TABLE inbox.test_signals (
    path VARCHAR, line BIGINT, part_number VARCHAR, serial_number VARCHAR, measured_at TIMESTAMP,
    hours DOUBLE, flights DOUBLE, samples DOUBLE[]
);
CREATE TABLE inbox.plans (path VARCHAR, line BIGINT, date DATE, mission_type VARCHAR, tail_number VARCHAR, slot VARCHAR);
CREATE TABLE inbox.mission_labels (path VARCHAR, line BIGINT, tail_number VARCHAR, flown_at TIMESTAMP, mission_type VARCHAR);

CREATE SCHEMA kept;
CREATE TABLE kept.fits (kind VARCHAR, name VARCHAR, fingerprint VARCHAR, content VARCHAR);
CREATE TABLE kept.published (sha256 VARCHAR, published_at TIMESTAMP);
CREATE TABLE kept.acknowledgements (
    part_number VARCHAR, serial_number VARCHAR, life INTEGER, level VARCHAR, as_of TIMESTAMP,
    acknowledged_at TIMESTAMP, acknowledged_by VARCHAR, note VARCHAR
);
CREATE TABLE kept.part_forecasts (
    as_of_date DATE, as_of TIMESTAMP, part_number VARCHAR, serial_number VARCHAR, tail_number VARCHAR,
    position VARCHAR, method VARCHAR, status VARCHAR, age_flights DOUBLE, age_hours DOUBLE,
    flights_p05 DOUBLE, flights_p50 DOUBLE, flights_p95 DOUBLE, hours_p05 DOUBLE, hours_p50 DOUBLE, hours_p95 DOUBLE,
    days_p05 DOUBLE, days_p50 DOUBLE, days_p95 DOUBLE
);
CREATE TABLE kept.system_forecasts (
    as_of_date DATE, as_of TIMESTAMP, tail_number VARCHAR, system VARCHAR, status VARCHAR, driver_position VARCHAR,
    flights_p05 DOUBLE, flights_p50 DOUBLE, flights_p95 DOUBLE, hours_p05 DOUBLE, hours_p50 DOUBLE, hours_p95 DOUBLE,
    days_p05 DOUBLE, days_p50 DOUBLE, days_p95 DOUBLE
);
