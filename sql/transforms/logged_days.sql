-- Each aircraft's hours and flights by day, from logs of its flying, summaries of its usage and running totals.

-- A flight with a time is known by that time; of files that repeat it, the last by name counts. Rows with only a date
-- add up within a file, and files that cover the same day repeat each other.
CREATE OR REPLACE TABLE work.usage_rows AS
WITH named AS (
    SELECT * REPLACE (tail_at(tail_number, date) AS tail_number) FROM inbox.usage
    WHERE date <= (SELECT as_of_date FROM run) AND (started_at IS NULL OR started_at <= (SELECT as_of FROM run))
), numbered AS (
    SELECT *, if(started_at IS NULL, row_number() OVER (in_file ORDER BY hours, line), 1) AS nth,
        if(started_at IS NULL, sum(hours::DECIMAL(18, 9)) OVER in_file, (hours IS NOT NULL)::INT) AS weight
    FROM named WINDOW in_file AS (PARTITION BY path, tail_number, date, started_at)
    QUALIFY started_at IS NOT NULL OR count(started_at) OVER (PARTITION BY tail_number, date) = 0
)
SELECT *, dense_rank() OVER (PARTITION BY tail_number, date, started_at ORDER BY weight DESC NULLS LAST, path DESC) = 1
    AND row_number() OVER (PARTITION BY path, tail_number, date, started_at, nth ORDER BY line) = 1 AS counts
FROM numbered;

CREATE OR REPLACE TABLE work.hour_rows AS
SELECT * REPLACE (tail_at(tail_number, date) AS tail_number) FROM inbox.flight_hours WHERE date <= (SELECT as_of_date FROM run);

-- Overlapping exports that were pasted into one file: day after day, each row is there twice. Two legs of a day may
-- be equally long, so the figures must vary, and the copies must lie apart or be unlike the rest of the log.
CREATE OR REPLACE TABLE work.doubled_days AS
WITH like_rows AS (
    SELECT path, tail_number, date, hours, count(*) AS copies, min(line) AS first_line, max(line) AS last_line
    FROM work.hour_rows WHERE hours > 0 GROUP BY path, tail_number, date, hours, flights
), days AS (
    SELECT path, tail_number, date, bool_and(copies % 2 = 0) AS is_doubled, min(hours) AS hours,
        min(first_line) AS first_line, min(last_line) AS last_line
    FROM like_rows GROUP BY path, tail_number, date
), runs AS (
    SELECT *, count_if(NOT is_doubled) OVER (PARTITION BY path, tail_number ORDER BY date) AS run,
        count_if(NOT is_doubled) OVER (PARTITION BY path, tail_number) AS single_days,
        count_if(is_doubled) OVER (PARTITION BY path, tail_number) AS doubled_days
    FROM days
)
SELECT path, tail_number, min(date) AS first_day, max(date) AS last_day, min(last_line) AS line
FROM runs WHERE is_doubled GROUP BY path, tail_number, run, single_days, doubled_days
HAVING count(DISTINCT hours) >= 4 AND (
    max(first_line) < min(last_line)
    OR (count(DISTINCT hours) >= 10 AND single_days >= greatest(20, 3 * (doubled_days - count(*))))
);

DELETE FROM work.hour_rows WHERE rowid IN (
    SELECT r.rowid FROM work.hour_rows AS r JOIN work.doubled_days AS d USING (path, tail_number)
    WHERE date BETWEEN first_day AND last_day
    QUALIFY row_number() OVER (PARTITION BY path, tail_number, date, hours, flights ORDER BY r.line) % 2 = 0
);

-- A flight may end on the day after the one that it is logged on, so a day may hold somewhat over 24 hours.
CREATE OR REPLACE TABLE work.stated_days AS
WITH by_file AS (
    SELECT path, tail_number, date, min(line) AS line, total(hours) AS hours,
        CASE WHEN bool_and(flights IS NOT NULL OR hours = 0) THEN total(flights) END AS flights
    FROM work.hour_rows WHERE coalesce(hours, flights) IS NOT NULL GROUP BY path, tail_number, date
    UNION ALL
    SELECT min(path), tail_number, date, arg_min(line, (path, line)), total(hours),
        CASE WHEN bool_and(coalesce(flights, if(started_at IS NULL, NULL, 1)) IS NOT NULL) THEN total(coalesce(flights, 1)) END
    FROM work.usage_rows WHERE counts AND hours IS NOT NULL GROUP BY tail_number, date
), largest AS (
    SELECT tail_number, date, unnest(arg_max({path: path, line: line, hours: hours, flights: flights},
        (coalesce(hours, -1), coalesce(flights, -1), path)))
    FROM by_file GROUP BY tail_number, date
)
SELECT *, coalesce(
    hours > 12 + 24 * greatest(date - lag(date) OVER in_turn, lead(date) OVER in_turn - date), false
) AS is_impossible
FROM largest WINDOW in_turn AS (PARTITION BY tail_number ORDER BY date);

-- What each reading of a running total adds to the one before, whichever files they are in.
CREATE OR REPLACE TABLE work.meter_readings AS
WITH totals AS (
    SELECT * REPLACE (tail_at(tail_number, date) AS tail_number) FROM inbox.flight_hours
    WHERE coalesce(total_hours, total_flights) IS NOT NULL AND date <= getvariable('believed_until')
), stacked AS (
    SELECT path, line, tail_number, date, 'hours' AS unit, 24 AS most_a_day, total_hours AS reading, hours IS NULL AS is_needed
    FROM totals WHERE total_hours IS NOT NULL
    UNION ALL
    SELECT path, line, tail_number, date, 'flights', 200, total_flights, flights IS NULL
    FROM totals WHERE total_flights IS NOT NULL
), daily AS (
    FROM stacked QUALIFY row_number() OVER (PARTITION BY tail_number, unit, date ORDER BY reading DESC, path, line) = 1
), checked AS (
    -- A slip of the pen stands outside two neighbours that agree.
    SELECT *, coalesce(
        reading NOT BETWEEN lag(reading) OVER in_turn AND lead(reading) OVER in_turn
        AND lead(reading) OVER in_turn - lag(reading) OVER in_turn
            BETWEEN 0 AND most_a_day * (lead(date) OVER in_turn - lag(date) OVER in_turn),
        false
    ) AS is_slip
    FROM daily WINDOW in_turn AS (PARTITION BY tail_number, unit ORDER BY date)
), stepped AS (
    SELECT *, round(reading - lag(reading) OVER in_turn, 9) AS step, date - lag(date) OVER in_turn AS days
    FROM checked WINDOW in_turn AS (PARTITION BY tail_number, unit, is_slip ORDER BY date)
), judged AS (
    SELECT *, CASE WHEN is_slip THEN 'slip' WHEN step IS NULL THEN 'first'
        WHEN step BETWEEN 0 AND most_a_day * days THEN 'step'
        WHEN step < 0 AND reading < -step AND reading <= least(most_a_day * days, greatest(
            most_a_day, 3 * days * median(if(step >= 0, step / days, NULL)) OVER (PARTITION BY tail_number, unit)
        )) THEN 'new_meter'
        ELSE 'jump' END AS verdict
    FROM stepped
), seen AS (
    -- Like a register's total, a gain of over a week that reaches past as_of is cut in proportion to calendar time.
    SELECT path, line, tail_number, least(date, as_of_date) AS date, unit, is_needed, verdict,
        greatest(judged.date - as_of_date, 0) AS unseen_days, judged.days - unseen_days AS days,
        if(unseen_days > 0, step * unseen_days / judged.days, 0) AS unseen,
        judged.reading - unseen AS reading, judged.step - unseen AS step
    FROM judged, run
    WHERE judged.date <= as_of_date OR (verdict = 'step' AND judged.days > 7 AND judged.date - as_of_date < judged.days)
)
SELECT path, line, tail_number, date, unit, reading, is_needed, days, verdict, CASE verdict
    WHEN 'step' THEN step WHEN 'new_meter' THEN reading
    -- The first reading marks where the log starts. Alone, it is no log: it does not say that nothing was flown.
    WHEN 'first' THEN if(bool_or(verdict IN ('step', 'new_meter')) OVER (PARTITION BY tail_number, unit), 0, NULL) END AS gain
FROM seen;

-- Totals add only what the days between two readings do not state. More than a day can hold is spread over those days.
CREATE OR REPLACE TABLE work.logged_days AS
WITH stated AS (
    SELECT path, tail_number, date, line, hours, flights FROM work.stated_days WHERE NOT is_impossible
), needed AS (
    FROM work.meter_readings WHERE is_needed AND gain IS NOT NULL
), so_far AS (
    SELECT tail_number, date, sum(hours::DECIMAL(18, 9)) OVER in_turn AS hours, sum(flights::DECIMAL(18, 9)) OVER in_turn AS flights
    FROM stated SEMI JOIN needed USING (tail_number) WINDOW in_turn AS (PARTITION BY tail_number ORDER BY date)
), unstated AS (
    SELECT m.*, greatest(
        m.gain - if(unit = 'hours', gain(earlier.hours, later.hours), gain(earlier.flights, later.flights)), 0
    ) AS remainder, if(if(unit = 'hours', later.hours, later.flights) IS NULL, m.gain, remainder) AS amount
    FROM needed AS m
    ASOF LEFT JOIN so_far AS later ON later.tail_number = m.tail_number AND m.date >= later.date
    ASOF LEFT JOIN so_far AS earlier ON earlier.tail_number = m.tail_number AND m.date - coalesce(days, 0)::INT >= earlier.date
), by_reading AS (
    SELECT min(path) AS path, tail_number, date, arg_min(line, path) AS line,
        max(amount) FILTER (WHERE unit = 'hours') AS hours, max(amount) FILTER (WHERE unit = 'flights') AS flights,
        if(hours > 24, max(days) FILTER (WHERE unit = 'hours'), 1) AS spread
    FROM unstated GROUP BY tail_number, date
), metered AS (
    SELECT min(path) AS path, tail_number, day AS date, min(line) AS line, total(hours / spread) AS hours, total(flights / spread) AS flights
    FROM (SELECT *, date - unnest(range(spread))::INT AS day FROM by_reading) GROUP BY tail_number, day
)
SELECT coalesce(s.path, m.path) AS path, tail_number, date, coalesce(s.line, m.line) AS line,
    coalesce(s.hours + m.hours, s.hours, m.hours, 0) AS hours, coalesce(s.flights + m.flights, s.flights, m.flights) AS flights
FROM stated AS s FULL JOIN metered AS m USING (tail_number, date);
