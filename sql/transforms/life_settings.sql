-- The settings that say what a life is, filled from fleet.toml.
CREATE OR REPLACE TABLE work.part_settings (
    part_number VARCHAR, min_flights INTEGER, min_flights_stated BOOLEAN, since_loading BOOLEAN, excluded_codes VARCHAR[]
);
CREATE OR REPLACE TABLE work.limits (part_number VARCHAR, kind VARCHAR, unit VARCHAR, interval DOUBLE, stated BOOLEAN);
