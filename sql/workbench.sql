-- The schema for steps on the way to the warehouse's tables, and the macros that the transforms share.
CREATE SCHEMA IF NOT EXISTS work;
CREATE TABLE IF NOT EXISTS work.models (kind VARCHAR, name VARCHAR, content VARCHAR);
CREATE TABLE IF NOT EXISTS work.finished (stage VARCHAR, inputs VARCHAR, turn BIGINT);

-- A decimal sum does not depend on the order of the rows, so neither do the results.
CREATE OR REPLACE MACRO total(x) AS sum(x::DECIMAL(28, 9))::DOUBLE;
CREATE OR REPLACE MACRO days_between(a, b) AS (epoch(b) - epoch(a)) / 86400;
CREATE OR REPLACE MACRO gain(earlier, later) AS (later - coalesce(earlier, 0))::DOUBLE;
CREATE OR REPLACE MACRO ratio(a, b) AS a / nullif(b, 0);
CREATE OR REPLACE MACRO to_local(utc, zone) AS timezone(zone, timezone('UTC', utc));
CREATE OR REPLACE MACRO to_utc(wall_clock, zone) AS timezone('UTC', timezone(zone, wall_clock::TIMESTAMP));
CREATE OR REPLACE MACRO day_of(utc) AS strftime(to_local(utc, getvariable('timezone')), '%Y-%m-%d');
