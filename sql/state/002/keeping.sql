-- A file's records may come from an earlier version of it: the last that could be read.
ALTER TABLE inbox.files ADD COLUMN stale VARCHAR;
ALTER TABLE inbox.files ADD COLUMN good_hash VARCHAR;
ALTER TABLE inbox.files ADD COLUMN good_size BIGINT;
ALTER TABLE inbox.files ADD COLUMN good_ends_line BOOLEAN;
ALTER TABLE inbox.files ADD COLUMN good_read_at TIMESTAMP;
ALTER TABLE inbox.issues ADD COLUMN of_refused_version BOOLEAN DEFAULT false;

ALTER TABLE kept.part_forecasts ADD COLUMN life INTEGER;
ALTER TABLE kept.part_forecasts ADD COLUMN risk_of_removal DOUBLE;
ALTER TABLE kept.part_forecasts ADD COLUMN risk_days DOUBLE;
ALTER TABLE kept.part_forecasts ADD COLUMN removal_days_p05 DOUBLE;
ALTER TABLE kept.part_forecasts ADD COLUMN removal_days_p50 DOUBLE;
ALTER TABLE kept.part_forecasts ADD COLUMN removal_days_p95 DOUBLE;
ALTER TABLE kept.part_forecasts ADD COLUMN replayed BOOLEAN DEFAULT false;
ALTER TABLE kept.system_forecasts ADD COLUMN replayed BOOLEAN DEFAULT false;
-- Each date that has forecasts. `turn` counts up as they are kept; an archived date's rows are in history/.
CREATE TABLE kept.forecast_dates (as_of_date DATE, replayed BOOLEAN, turn BIGINT, rows BIGINT, archived BOOLEAN);

-- What the last night published, for the audit of the next.
CREATE TABLE kept.last_night (measure VARCHAR, count BIGINT, as_of TIMESTAMP);
-- What has happened to the store, and no warehouse has told yet.
CREATE TABLE kept.recoveries (message VARCHAR);
-- A quicker hash than sha256, which only format 1 wrote.
ALTER TABLE kept.published ADD COLUMN xxh3 VARCHAR;

UPDATE inbox.files SET good_hash = content_hash, good_size = size WHERE status = 'loaded';
-- Format 1 took some passing errors for verdicts.
UPDATE inbox.files SET changed = 'unknown', content_hash = NULL WHERE status = 'rejected';
-- It also let one wrong date move a night into the future.
DELETE FROM kept.part_forecasts WHERE as_of_date > current_date + 2;
DELETE FROM kept.system_forecasts WHERE as_of_date > current_date + 2;
INSERT INTO kept.forecast_dates
SELECT as_of_date, false, row_number() OVER (ORDER BY as_of_date), count(*), false
FROM (SELECT as_of_date FROM kept.part_forecasts UNION ALL SELECT as_of_date FROM kept.system_forecasts)
GROUP BY as_of_date;
