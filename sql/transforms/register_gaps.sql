-- Installations that the register seems to lack.

-- Part numbers that go on coming off in the removal log, while the register no longer puts any on.
CREATE OR REPLACE TABLE work.unfilled_positions AS
WITH newest AS (
    SELECT part_number, max(installed_at) AS last_fitted_at, count_if(ended_at IS NULL) AS installed FROM work.stays GROUP BY part_number
), emptied AS (
    FROM work.stays AS s JOIN newest USING (part_number) JOIN aircraft USING (tail_number)
    SEMI JOIN work.usual_removals USING (part_number)
    WHERE unscheduled AND removed_at IS NULL AND ended_at > last_fitted_at AND days_between(ended_at, last_flown_at) > 30
        -- Another part number may have taken its place.
        AND NOT EXISTS (
            FROM work.stays AS later WHERE later.tail_number = s.tail_number AND later.installed_at >= s.ended_at - INTERVAL 1 DAY
                AND (later.position = s.position OR s.has_no_position)
        )
)
SELECT part_number, min(path) AS path, max(last_fitted_at) AS last_fitted_at, count(*) AS positions
FROM emptied GROUP BY part_number HAVING positions >= greatest(3, 0.1 * max(installed));

-- An aircraft that was bought used, or entered in a new system, has its parts listed as fitted on one day, although it
-- had flown long before. Those that are still on, with nothing said of their past, may be far older than they seem.
CREATE OR REPLACE TABLE work.unknown_pasts AS
WITH entered AS (
    SELECT tail_number, min(installed_at) AS entered_at, count(DISTINCT (part_number, position)) AS positions
    FROM work.register GROUP BY tail_number
), totals AS (
    -- A later reading is taken back to that day at twice the usual pace, so as to be sure.
    SELECT tail_number, arg_min(reading - 2 * hours_per_day * greatest(date - entered_at::DATE, 0), date) AS hours
    FROM work.meter_readings JOIN entered USING (tail_number) JOIN aircraft USING (tail_number)
    WHERE unit = 'hours' AND verdict = 'first' GROUP BY tail_number
    UNION ALL
    SELECT tail_number, aircraft_hours_on FROM work.listed JOIN entered USING (tail_number) WHERE installed_at = entered_at
)
SELECT s.path, tail_number, part_number, serial_number, entered_at
FROM work.stays AS s JOIN entered USING (tail_number) SEMI JOIN (FROM totals WHERE hours > 200) USING (tail_number)
WHERE installed_at = entered_at
QUALIFY count(*) OVER (PARTITION BY tail_number) >= greatest(3, 0.8 * positions) AND ended_at IS NULL AND is_first
    AND coalesce(hours_before, flights_before, hours_since_overhaul, flights_since_overhaul) IS NULL
    AND coalesce(condition NOT IN ('new', 'overhauled'), true);
