-- The schema for steps on the way to the warehouse's tables, and the macros that the transforms share.
CREATE SCHEMA IF NOT EXISTS work;
CREATE TABLE IF NOT EXISTS work.models (kind VARCHAR, name VARCHAR, content VARCHAR);
CREATE TABLE IF NOT EXISTS work.finished (stage VARCHAR, inputs VARCHAR, turn BIGINT);

-- A decimal sum does not depend on the order of the rows, so neither do the results.
CREATE OR REPLACE MACRO total(x) AS sum(x::DECIMAL(28, 9))::DOUBLE;
CREATE OR REPLACE MACRO days_between(a, b) AS (epoch(b) - epoch(a)) / 86400;
CREATE OR REPLACE MACRO gain(earlier, later) AS (later - coalesce(earlier, 0))::DOUBLE;
CREATE OR REPLACE MACRO ratio(a, b) AS a / nullif(b, 0);

-- Time zones by Python's rules, not DuckDB's. resources/zones.py writes the fleet's clock changes, and describes them.
CREATE OR REPLACE MACRO zone_field(moment, changes, start, width) AS substr(
    changes, least(greatest(floor(epoch(moment) / 518400)::BIGINT, 0) * 24, strlen(changes) - 24) + start, width
)::BIGINT;
CREATE OR REPLACE MACRO zone_offset(moment, changes, zone) AS to_seconds(CASE
    WHEN zone = 'UTC' THEN 0
    WHEN zone IS DISTINCT FROM getvariable('timezone') OR changes IS NULL THEN error('not the fleet''s time zone')
    WHEN epoch(moment) < zone_field(moment, changes, 1, 12) THEN zone_field(moment, changes, 13, 6)
    ELSE zone_field(moment, changes, 19, 6)
END);
CREATE OR REPLACE MACRO to_local(utc, zone) AS
    utc::TIMESTAMP + zone_offset(utc::TIMESTAMP, getvariable('utc_clock_changes')::VARCHAR, zone);
CREATE OR REPLACE MACRO to_utc(wall_clock, zone) AS
    wall_clock::TIMESTAMP - zone_offset(wall_clock::TIMESTAMP, getvariable('wall_clock_changes')::VARCHAR, zone);
CREATE OR REPLACE MACRO day_of(utc) AS strftime(to_local(utc, getvariable('timezone')), '%Y-%m-%d');
