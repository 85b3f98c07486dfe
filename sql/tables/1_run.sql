-- The run that made this warehouse: one row.
CREATE TABLE run (
    fleet VARCHAR, -- The fleet's name.
    simulated BOOLEAN, -- True where the records are simulated.
    as_of TIMESTAMP,
    as_of_date DATE,
    newest_record TIMESTAMP, -- The newest record in the inbox, UTC.
    timezone VARCHAR, -- The fleet's time zone.
    version VARCHAR -- The version of Fleetlife.
);
