-- The faults found in reading, which checks/records/ adds to; and the parts that the queries in doubts/ may flag.
CREATE OR REPLACE TABLE work.record_issues (
    path VARCHAR, line BIGINT, severity VARCHAR, message VARCHAR, rule VARCHAR,
    part_number VARCHAR, serial_number VARCHAR, life INTEGER
);
INSERT INTO work.record_issues BY NAME
SELECT path, line, severity, message, 'reading' AS rule FROM inbox.issues ORDER BY ALL;

CREATE OR REPLACE TABLE work.installed AS
SELECT part_number, serial_number, life, tail_number, position FROM installations WHERE removed_at IS NULL;

CREATE OR REPLACE TABLE work.doubts (part_number VARCHAR, serial_number VARCHAR, flag VARCHAR);

CREATE OR REPLACE VIEW work.part_doubts AS
SELECT part_number, serial_number, string_agg(DISTINCT flag, ' ' ORDER BY flag) AS doubts FROM work.doubts GROUP BY ALL;
