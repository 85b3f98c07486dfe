-- When the removal log was complete. Flying outside that time is no evidence that a part survives.
CREATE OR REPLACE MACRO coin_likelihood(heads, tosses) AS
    heads * ln(greatest(heads, 0.5) / greatest(tosses, 1)) + (tosses - heads) * ln(greatest(tosses - heads, 0.5) / greatest(tosses, 1));

-- Each moment at which the share of the register's removals that the log has might change: for each part number, and,
-- without one, for the fleet. `gain` is the log-likelihood that a change there gains.
CREATE OR REPLACE MACRO changes_in_logging(removals) AS TABLE
WITH moments AS (
    SELECT part_number, ended_at, count_if(unscheduled)::DOUBLE AS logged, count(*)::DOUBLE AS removed
    FROM query_table(removals) GROUP BY GROUPING SETS ((part_number, ended_at), (ended_at))
), sides AS (
    SELECT part_number, ended_at - (ended_at - lag(ended_at) OVER so_far) / 2 AS moment,
        sum(logged) OVER so_far - logged AS logged_before, sum(removed) OVER so_far - removed AS before,
        sum(logged) OVER whole - logged_before AS logged_after, sum(removed) OVER whole - before AS after
    FROM moments WINDOW so_far AS (PARTITION BY part_number ORDER BY ended_at), whole AS (PARTITION BY part_number)
)
SELECT part_number, moment, logged_before / before AS share_before, logged_after / after AS share_after,
    round(coin_likelihood(logged_before, before) + coin_likelihood(logged_after, after)
        - coin_likelihood(logged_before + logged_after, before + after), 6) AS gain
FROM sides WHERE before > 0 AND gain >= if(part_number IS NULL, 6, 10);

CREATE OR REPLACE TABLE work.log_starts AS
WITH could_be_faults AS (
    -- A part that came off younger than most logged removals says little: in a young fleet few are for faults.
    FROM work.endings LEFT JOIN (
        SELECT part_number, quantile_disc(days, 0.25) AS young FROM work.endings WHERE unscheduled GROUP BY part_number
    ) USING (part_number)
    WHERE unscheduled OR (cause = 'unexplained' AND days >= coalesce(young, 0))
), unlogged AS (
    SELECT part_number, arg_max(moment, (gain, moment)) AS moment FROM changes_in_logging('could_be_faults')
    WHERE share_before <= 0.25 * share_after GROUP BY part_number
), log AS (
    -- Only for a running record of positions: a table of lives has dates that mean little.
    SELECT min(ended_at) AS first_at, (max(ended_at) - first_at) / count(*) AS usual_gap
    FROM work.endings WHERE unscheduled HAVING count(DISTINCT ended_at::DATE) >= 5 AND avg(refilled::INT) >= 0.5
), spans AS (
    SELECT e.*, least(days_between(installed_at, first_at), days_between(installed_at, ended_at)) AS early_days,
        days - days_between(installed_at, coalesce(ended_at, as_of)) AS past_days,
        -- The first removal sets the date in question, so it is no evidence for it.
        unscheduled AND ended_at > first_at AS removed_later
    FROM work.endings AS e, log, run QUALIFY max(early_days) OVER (PARTITION BY part_number) > 90
), steps AS (
    SELECT part_number, unnest([past_days, past_days + greatest(early_days, 0), days]) AS age,
        unnest([1, -1, 0]) AS early, unnest([0, 1, -1]) AS late, unnest([0, 0, removed_later::INT]) AS removals
    FROM spans
), at_risk AS (
    SELECT sum(removals) AS removals, sum(sum(early)) OVER younger AS early, sum(sum(late)) OVER younger AS late
    FROM steps GROUP BY part_number, age
    WINDOW younger AS (PARTITION BY part_number ORDER BY age ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
)
SELECT part_number, moment, 'unlogged_removals' AS basis FROM unlogged
UNION ALL
-- A register that begins with the parts then installed has only the survivors of earlier years. It shows where the
-- removals would hardly all have come after the first, given how many parts were at each age before and since.
-- It then starts with the flying records if they start about then, else one usual gap before that removal.
SELECT NULL, if(flown_from BETWEEN first_at - 5 * usual_gap AND first_at, flown_from, first_at - usual_gap), 'no_earlier_removals'
FROM log, (SELECT min(first_flown_at) AS flown_from FROM aircraft)
WHERE (SELECT total(removals * ln(1 + early / greatest(late, 1))) FROM at_risk) >= -ln(0.007);

INSERT INTO log_coverage BY NAME
WITH starts AS (
    SELECT p.part_number,
        -- A part number's own start counts only where it is clearly later than the fleet's.
        arg_max({'moment': moment, 'basis': basis}, (moment - INTERVAL 60 DAY * (s.part_number IS NOT NULL)::INT, basis)) AS inferred,
        coalesce(max(stated), inferred['moment']) AS covered_from, if(max(stated) IS NULL, inferred['basis'], 'stated') AS basis
    FROM work.part_settings AS p LEFT JOIN work.log_starts AS s ON coalesce(s.part_number, p.part_number) = p.part_number
    CROSS JOIN (SELECT to_utc(getvariable('removals_from')::DATE, getvariable('timezone')) AS stated)
    GROUP BY p.part_number
), since_start AS (
    FROM work.endings JOIN starts USING (part_number)
    WHERE (unscheduled OR (cause = 'unexplained' AND refilled)) AND ended_at >= coalesce(covered_from, ended_at)
), awaited AS (
    -- Removals that the register has and the log has not yet.
    SELECT part_number, arg_max(moment, (gain, moment)) AS moment FROM changes_in_logging('since_start'), run
    WHERE share_after <= if(days_between(moment, as_of) <= 180, 0.6, 0.05) * share_before GROUP BY part_number
    UNION ALL
    -- Both are behind the flying: ten days with removals should have passed since the last.
    SELECT NULL, max(ended_at) FROM (
        FROM work.endings WHERE unscheduled QUALIFY ended_at > max(ended_at) OVER () - INTERVAL 180 DAY
    ), run
    HAVING count(DISTINCT ended_at::DATE) >= 10 AND avg(refilled::INT) >= 0.5
        AND days_between(max(ended_at), max(as_of)) * count(DISTINCT ended_at::DATE) / 180 >= 10
)
SELECT s.part_number, covered_from, basis, min(moment) AS covered_to
FROM starts AS s LEFT JOIN awaited AS a ON coalesce(a.part_number, s.part_number) = s.part_number
GROUP BY ALL ORDER BY s.part_number;
