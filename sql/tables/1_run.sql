-- The run that made this warehouse: one row.
CREATE TABLE run (
    fleet VARCHAR, -- The fleet's name.
    simulated BOOLEAN, -- True where the records are simulated.
    as_of TIMESTAMP,
    as_of_date DATE,
    newest_record TIMESTAMP, -- The newest record in the inbox, UTC.
    timezone VARCHAR, -- The fleet's time zone.
    version VARCHAR, -- The version of Fleetlife.
    nightly BOOLEAN, -- True for the night's own result; false for a scenario, or a run with --as-of or plan flags.
    replayed BOOLEAN, -- True for a scenario or a run with --as-of, whose forecasts were not issued.
    caveat VARCHAR -- Why this is not the night's result; NULL if it is.
);
