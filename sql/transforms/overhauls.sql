-- Overhaul intervals, stated or inferred, and why each stay that is not in the removal log came to its end.
CREATE OR REPLACE TABLE work.turns AS
SELECT stay, part_number, serial_key, life, installed_at, ended_at, unscheduled, scheduled_removal, condition,
    flights + past_flights AS flights, hours + past_hours AS hours, days + past_days AS days,
    (sum((days + past_days)::DECIMAL(18, 6)) OVER (PARTITION BY serial_key, life ORDER BY stay))::DOUBLE AS days_in_life,
    ended_at IS NOT NULL AND NOT unscheduled AS not_logged,
    days_between(ended_at, next_installed_at) AS days_off,
    coalesce(days_off <= 2 AND (next_tail_number <> tail_number OR lead(position) OVER serial <> position), false) AS swapped,
    lead(condition) OVER serial AS next_condition,
    coalesce(lead(hours_since_overhaul) OVER serial < hours / 2, lead(flights_since_overhaul) OVER serial < flights / 2)
        AS returns_younger,
    coalesce(installed_at < last_filled_at, false) AS refilled
FROM work.aged_stays LEFT JOIN (
    SELECT part_number, tail_number, position, max(installed_at) AS last_filled_at FROM work.stays GROUP BY ALL
) USING (part_number, tail_number, position)
WINDOW serial AS (PARTITION BY serial_key ORDER BY stay);

-- A hard time shows as an age, give or take 7%, at which most parts that reach it come off without a logged fault.
INSERT INTO work.limits
WITH aged AS (
    SELECT part_number, ended_at, days AS stay_days, not_logged AND (days_off IS NOT NULL OR refilled) AS planned,
        unnest(['hours', 'flights', 'days']) AS unit, unnest([hours, flights, days]) AS age
    FROM work.turns WHERE part_number IN (
        SELECT part_number FROM work.turns GROUP BY ALL HAVING count_if(not_logged) >= 5
        EXCEPT SELECT part_number FROM work.limits WHERE kind = 'overhaul'
    )
), crowded AS (
    SELECT part_number, unit, age,
        count(*) OVER (PARTITION BY part_number, unit ORDER BY ln(age) RANGE BETWEEN 0.07 PRECEDING AND 0.07 FOLLOWING) AS crowd
    FROM aged WHERE planned AND age > 0
), peaks AS (
    SELECT part_number, unit, median(age) AS peak
    FROM (FROM crowded QUALIFY crowd = max(crowd) OVER (PARTITION BY part_number, unit)) GROUP BY ALL
), judged AS (
    SELECT part_number, unit, count_if(steady) AS steady_count, median(if(steady, age, NULL)) AS interval,
        round(mad(if(steady, age / peak, NULL)), 3) AS scatter
    FROM (SELECT *, planned AND age <= peak * exp(0.0701) AS steady FROM aged JOIN peaks USING (part_number, unit))
    WHERE age >= peak * exp(-0.0701) AND (ended_at IS NOT NULL OR age > peak * exp(0.0701))
    GROUP BY part_number, unit
    -- A campaign that changes many parts of one age at once is no hard time.
    HAVING steady_count >= greatest(5, 0.7 * count(*))
        AND days_between(min(if(steady, ended_at, NULL)), max(if(steady, ended_at, NULL))) > median(stay_days) / 4
)
SELECT part_number, 'overhaul', unit, interval, false FROM judged
QUALIFY row_number() OVER (PARTITION BY part_number ORDER BY steady_count DESC, scatter, unit <> 'hours', unit DESC) = 1;

CREATE OR REPLACE MACRO in_unit(unit, flights, hours, days) AS
    CASE unit WHEN 'flights' THEN flights WHEN 'hours' THEN hours ELSE days END;

CREATE OR REPLACE TABLE work.endings AS
WITH used AS (
    SELECT stay, max(in_unit(unit, flights, hours, days) / interval) AS share
    FROM work.turns JOIN work.limits USING (part_number) WHERE kind = 'overhaul' GROUP BY stay
), alone AS (
    -- A register may repeat a part's condition when it is only moved.
    SELECT *, swapped AND next_condition IS NOT DISTINCT FROM condition AS same_tag,
        not_logged AND next_condition IS DISTINCT FROM 'serviceable' AS may_restore,
        coalesce(not_logged AND (returns_younger OR (next_condition = 'overhauled' AND NOT same_tag)), false) AS stated,
        stated OR coalesce(may_restore AND share >= if(swapped, 0.97, 0.85), false) AS overhauled
    FROM work.turns LEFT JOIN used USING (stay)
), runs AS (
    SELECT *, count_if(overhauled) OVER (PARTITION BY serial_key, life ORDER BY stay) - overhauled::INT AS run
    FROM alone WHERE share IS NOT NULL
), summed AS (
    -- A part that was moved on the way reaches its interval over several stays.
    SELECT *, floor(max(if(may_restore AND NOT swapped, so_far, 0)) OVER in_run + 0.1) AS intervals
    FROM (SELECT *, sum(share::DECIMAL(28, 9)) OVER (PARTITION BY serial_key, life, run ORDER BY stay) AS so_far FROM runs)
    WINDOW in_run AS (PARTITION BY serial_key, life, run ORDER BY stay)
), completed AS (
    SELECT stay, intervals > lag(intervals, 1, 0) OVER (PARTITION BY serial_key, life, run ORDER BY stay) AS completes_interval
    FROM summed
)
SELECT stay, part_number, installed_at, ended_at, unscheduled, refilled, days_off, days_in_life AS days, next_condition, CASE
    WHEN NOT not_logged THEN NULL
    WHEN overhauled OR completes_interval THEN 'overhaul'
    WHEN scheduled_removal OR swapped OR next_condition = 'serviceable' THEN 'planned'
    ELSE 'unexplained' END AS cause
FROM alone LEFT JOIN completed USING (stay);
