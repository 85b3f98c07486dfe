-- New kinds of input, and new columns of the old ones.
-- A row's `origin` is NULL where its own kind of table states it, `change` where a change log does, and `implied`
-- where it only follows from a row of the other kind.
ALTER TABLE inbox.registers ADD COLUMN origin VARCHAR;
ALTER TABLE inbox.registers ADD COLUMN condition VARCHAR;
ALTER TABLE inbox.registers ADD COLUMN batch VARCHAR;
ALTER TABLE inbox.registers ADD COLUMN ata VARCHAR;
ALTER TABLE inbox.registers ADD COLUMN hours_since_overhaul DOUBLE;
ALTER TABLE inbox.registers ADD COLUMN flights_since_overhaul DOUBLE;
ALTER TABLE inbox.registers ADD COLUMN aircraft_hours_on DOUBLE;
ALTER TABLE inbox.registers ADD COLUMN aircraft_flights_on DOUBLE;

ALTER TABLE inbox.removals ADD COLUMN origin VARCHAR;
ALTER TABLE inbox.removals ADD COLUMN scheduled BOOLEAN;
ALTER TABLE inbox.removals ADD COLUMN last_good_at TIMESTAMP;
ALTER TABLE inbox.removals ADD COLUMN tail_number VARCHAR;
ALTER TABLE inbox.removals ADD COLUMN position VARCHAR;
-- Where a change names only the part that went on: its number.
ALTER TABLE inbox.removals ADD COLUMN replaced_by VARCHAR;
ALTER TABLE inbox.removals ADD COLUMN hours_flown DOUBLE;
ALTER TABLE inbox.removals ADD COLUMN flights_flown DOUBLE;
ALTER TABLE inbox.removals ADD COLUMN hours_at_end DOUBLE;
ALTER TABLE inbox.removals ADD COLUMN flights_at_end DOUBLE;
ALTER TABLE inbox.removals ADD COLUMN aircraft_hours DOUBLE;
ALTER TABLE inbox.removals ADD COLUMN aircraft_flights DOUBLE;

-- Running totals at the end of the row's flying.
ALTER TABLE inbox.flight_hours ADD COLUMN total_hours DOUBLE;
ALTER TABLE inbox.flight_hours ADD COLUMN total_flights DOUBLE;

ALTER TABLE inbox.indicators ADD COLUMN tail_number VARCHAR;
ALTER TABLE inbox.indicators ADD COLUMN position VARCHAR;
-- The rows of indicators/ that name no serial.
CREATE TABLE inbox.tail_readings (
    path VARCHAR, line BIGINT, tail_number VARCHAR, position VARCHAR, part_number VARCHAR, measured_at TIMESTAMP,
    hours DOUBLE, flights DOUBLE, indicator VARCHAR, value DOUBLE
);
CREATE TABLE inbox.aircraft (
    path VARCHAR, line BIGINT, tail_number VARCHAR, type VARCHAR, base VARCHAR, status VARCHAR, valid_from DATE,
    hours_per_month DOUBLE, next_visit DATE, former_tail_number VARCHAR, attributes MAP(VARCHAR, VARCHAR)
);
CREATE TABLE inbox.events (
    path VARCHAR, line BIGINT, tail_number VARCHAR, occurred_at TIMESTAMP, code VARCHAR, position VARCHAR
);
CREATE TABLE inbox.usage (
    path VARCHAR, line BIGINT, tail_number VARCHAR, date DATE, started_at TIMESTAMP, hours DOUBLE, flights DOUBLE,
    measures MAP(VARCHAR, DOUBLE)
);

-- What could still be read of each row that was left out, whole or in part.
CREATE TABLE inbox.left_out (
    path VARCHAR, line BIGINT, part_number VARCHAR, serial_number VARCHAR, tail_number VARCHAR, dated TIMESTAMP
);
-- How each table was understood. A header that was not read has no name.
CREATE TABLE inbox.columns_read (
    path VARCHAR, sheet VARCHAR, place INTEGER, header VARCHAR, name VARCHAR, read_as VARCHAR
);
