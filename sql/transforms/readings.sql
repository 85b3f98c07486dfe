-- Readings from files, test signals and flights, each given to a life, with the part's age then.
CREATE OR REPLACE TABLE work.values_read AS
WITH filed AS (
    SELECT * REPLACE (spelled('part', part_number) AS part_number, spelled('serial', serial_number) AS serial_number)
    FROM (FROM inbox.indicators UNION ALL BY NAME FROM work.identified) WHERE measured_at <= (SELECT as_of FROM run)
), placed AS (
    -- An aircraft's reading for a position is that of the part there; at a change, of the old one. Its hours are not.
    SELECT t.path, t.line, s.part_number, s.serial_number, measured_at, indicator, value
    FROM work.tail_readings AS t JOIN work.stays AS s USING (tail_number, position)
    WHERE s.part_number = coalesce(t.part_number, s.part_number)
        AND s.installed_at < measured_at AND measured_at <= coalesce(s.ended_at, measured_at)
), flown AS (
    SELECT f.path, p.part_number, serial_number, f.ended_at AS measured_at, indicator,
        CASE statistic WHEN 'mean' THEN mean WHEN 'variance' THEN variance WHEN 'sd' THEN sqrt(variance)
            WHEN 'rms' THEN sqrt(variance + mean ^ 2) WHEN 'skewness' THEN skewness ELSE kurtosis END AS value
    FROM work.from_hums AS h
    JOIN part_flights AS p ON p.part_number = h.part_number AND upper(p.position) = coalesce(h.position, upper(p.position))
    JOIN recorded_flights AS f USING (flight_id)
    JOIN flight_moments AS m ON m.flight_id = f.flight_id AND upper(m.signal) = h.signal
), once AS (
    -- Of files that repeat a reading, the last by name counts.
    SELECT part_number, serial_number, measured_at, hours, flights, indicator_key(indicator) AS folded,
        min(indicator) AS indicator, path, min(line) AS line, if(count(*) = 1, min(value), median(value)) AS value
    FROM (FROM filed UNION ALL BY NAME FROM placed UNION ALL BY NAME FROM flown) WHERE value IS NOT NULL GROUP BY 1, 2, 3, 4, 5, 6, 8
    QUALIFY path = max(path) OVER (PARTITION BY part_number, serial_number, measured_at, hours, flights, folded)
)
SELECT * EXCLUDE (folded) REPLACE (min(indicator) OVER (PARTITION BY part_number, folded) AS indicator) FROM once;

CREATE OR REPLACE TABLE work.moments_read AS
SELECT DISTINCT part_number, serial_number, measured_at FROM work.values_read;

CREATE OR REPLACE TABLE work.moments_read AS
WITH stays AS (
    SELECT *, sum((hours + past_hours)::DECIMAL(28, 9)) OVER life - hours AS hours_at_start,
        sum((flights + past_flights)::DECIMAL(28, 9)) OVER life - flights AS flights_at_start,
        sum((days + past_days)::DECIMAL(28, 9)) OVER life - days AS days_at_start
    FROM work.aged_stays
    WINDOW life AS (PARTITION BY part_number, serial_number, life ORDER BY stay)
), flying AS (
    SELECT stay, flown_at, hours, flight_id,
        sum(hours::DECIMAL(28, 9)) OVER so_far AS hours_so_far,
        sum(flights::DECIMAL(28, 9)) OVER so_far AS flights_so_far
    FROM (FROM work.stays SEMI JOIN work.moments_read USING (part_number, serial_number)) AS s
    JOIN work.flying USING (tail_number)
    WHERE flown_at >= s.installed_at AND flown_at < coalesce(s.ended_at, TIMESTAMP '9999-12-31')
    WINDOW so_far AS (PARTITION BY stay ORDER BY flown_at)
), placed AS (
    SELECT r.*, s.life, hours_at_start, flights_at_start, days_at_start, s.hours AS stay_hours, s.flights AS stay_flights,
        seen_hours, counted_flights, least(days_between(installed_at, measured_at), days) AS days_in,
        -- Flying that no record dates is spread evenly over the time before the records, or else over the stay.
        least(coalesce(ratio(days_in, if(early_days > 0 AND seen_hours > 0, early_days, days)), 1), 1) AS share
    FROM with_stay('work.moments_read') AS r LEFT JOIN stays AS s USING (stay)
)
SELECT part_number, serial_number, measured_at, life, was_installed, days_at_start + days_in AS days,
    hours_at_start + share * (stay_hours - coalesce(seen_hours, 0)) + coalesce(hours_so_far, 0)
        - if(flight_id IS NULL, 0, greatest(f.hours - 24 * days_between(flown_at, measured_at), 0)) AS hours,
    flights_at_start + share * (stay_flights - coalesce(counted_flights, 0)) + coalesce(flights_so_far, 0) AS flights
FROM placed AS p ASOF LEFT JOIN flying AS f ON f.stay = p.stay AND p.measured_at >= f.flown_at;

INSERT INTO readings BY NAME
SELECT part_number, serial_number, life, measured_at, indicator, value, path, line,
    coalesce(v.hours, m.hours) AS hours, coalesce(v.flights, m.flights) AS flights, m.days,
    CASE WHEN v.hours IS NOT NULL THEN 'hours' WHEN v.flights IS NOT NULL THEN 'flights' END AS stated_unit
FROM work.values_read AS v JOIN work.moments_read AS m USING (part_number, serial_number, measured_at)
ORDER BY part_number, serial_number, measured_at, hours, flights, indicator;
