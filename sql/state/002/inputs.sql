-- New kinds of input, and new columns of the old ones.
ALTER TABLE inbox.registers ADD COLUMN condition VARCHAR;
ALTER TABLE inbox.registers ADD COLUMN batch VARCHAR;
ALTER TABLE inbox.registers ADD COLUMN ata VARCHAR;
ALTER TABLE inbox.removals ADD COLUMN scheduled BOOLEAN;
ALTER TABLE inbox.removals ADD COLUMN last_good_at TIMESTAMP;
ALTER TABLE inbox.indicators ADD COLUMN tail_number VARCHAR;
ALTER TABLE inbox.indicators ADD COLUMN position VARCHAR;
CREATE TABLE inbox.aircraft (
    path VARCHAR, line BIGINT, tail_number VARCHAR, type VARCHAR, base VARCHAR, status VARCHAR, valid_from DATE,
    hours_per_month DOUBLE, next_visit DATE, former_tail_number VARCHAR, attributes MAP(VARCHAR, VARCHAR)
);
CREATE TABLE inbox.events (
    path VARCHAR, line BIGINT, tail_number VARCHAR, occurred_at TIMESTAMP, code VARCHAR, position VARCHAR
);
