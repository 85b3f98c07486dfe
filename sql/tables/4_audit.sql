-- What this run holds, beside what the last night's warehouse held. Empty on a first run, and on a replay of the past.
CREATE TABLE audit (
    measure VARCHAR, -- What is counted: parts, forecasts, installations, removals, flights, flying_days or readings.
    last_night BIGINT, -- The count in the last night's warehouse.
    tonight BIGINT, -- The count in this run.
    share_lost DOUBLE, -- The share of last_night that has gone, 0 to 1. A few parts that came off since do not count.
    large BOOLEAN, -- The loss is large enough to be announced.
    held BOOLEAN -- The loss holds the night, so this is false in every published warehouse.
);

-- Tables that could not be read in this run, and whose last good rows stand in.
CREATE TABLE stale_tables (
    path VARCHAR,
    kind VARCHAR, -- The folder below inbox/.
    last_read_at TIMESTAMP, -- When the rows that stand in were read, UTC; NULL if unknown.
    reason VARCHAR -- What is wrong with the file, or its folder, now.
);

-- What a reader must know before trusting this run. Empty after a good night.
CREATE TABLE run_warnings (
    rank INTEGER, -- The order to show them in, from 1.
    kind VARCHAR, -- loss, recovery, stale_table or not_nightly.
    message VARCHAR -- The warning, in whole sentences.
);
