-- Removals that the records seem to lack, as when one export of a series is missing. What happened then
-- cannot be known, so the gaps are reported, and flag the forecasts that they would change.

-- What is usual for each part number. Only a running record of positions can have gaps: in a table of lives, whose
-- positions are not filled again, the dates mean little.
CREATE OR REPLACE TABLE work.usual_removals AS
SELECT part_number, count_if(failed) AS removals, total(e.days * (exit_passed - entry_passed)) AS watched_days,
    ratio(removals, watched_days) AS removals_per_day,
    quantile_disc(e.days, 0.75) FILTER (WHERE failed) AS long_stay_days,
    count_if(cause = 'unexplained' AND refilled AND NOT outside_log) AS unexplained,
    removals / (removals + unexplained + 1) AS logged_share
FROM work.exposure AS e JOIN work.endings USING (stay, part_number) JOIN (SELECT stay, outside_log FROM work.cuts) USING (stay)
GROUP BY part_number HAVING avg(refilled::INT) FILTER (WHERE e.ended_at IS NOT NULL) >= 0.5;

-- Each stay three times: in the fleet, in its part number and in its aircraft. `scope` names which.
CREATE OR REPLACE VIEW work.scoped_stays AS
SELECT unnest(['the fleet', 'part number ' || part_number, 'aircraft ' || tail_number]) AS scope, stay, part_number,
    tail_number, e.installed_at, e.ended_at, until, e.days, hours, failed, removals_per_day, long_stay_days, logged_share,
    cause = 'unexplained' AND refilled AND NOT outside_log AS is_unexplained
FROM work.exposure AS e JOIN work.usual_removals USING (part_number) JOIN work.endings USING (stay, part_number)
JOIN (SELECT stay, outside_log FROM work.cuts) USING (stay);

-- The stretches between days with a logged removal that are long enough to look into.
CREATE OR REPLACE TABLE work.quiet_stretches AS
WITH change_days AS (
    SELECT scope, date_trunc('day', ended_at) AS day, bool_or(failed) AS is_logged, count(*) AS changes,
        count_if(is_unexplained) AS unexplained,
        -- Minus the log of the chance that the log has none of them. The parts of one day may have one cause.
        coalesce(max(-ln(1 - logged_share)) FILTER (WHERE is_unexplained), 0) AS surprise
    FROM work.scoped_stays WHERE ended_at IS NOT NULL GROUP BY scope, day
), numbered AS (
    SELECT *, count_if(is_logged) OVER (PARTITION BY scope ORDER BY day) AS stretch FROM change_days
), stretches AS (
    SELECT scope, stretch, min(day) AS starts_at, total(if(is_logged, 0, changes)) AS changes,
        total(if(is_logged, 0, unexplained)) AS unexplained, total(if(is_logged, 0, surprise)) AS unlogged_surprise
    FROM numbered GROUP BY scope, stretch
), measured AS (
    SELECT stretches.*, coalesce(lead(starts_at) OVER (PARTITION BY scope ORDER BY stretch), as_of) AS ends_at,
        if(stretch > 0, days_between(starts_at, ends_at), 0) AS days
    FROM stretches, run
), compared AS (
    -- Removals in bursts, as at yearly inspections, count as few: at random, the mean square of the stretches between
    -- them would be twice their squared mean.
    SELECT *, min(if(stretch > 0, starts_at, NULL)) OVER whole AS first_logged_at,
        sum(days::DECIMAL(18, 6)) OVER whole - days AS other_days,
        least(max(stretch) OVER whole - 1, ratio(2 * other_days ** 2, sum((days ** 2)::DECIMAL(28, 6)) OVER whole - days ** 2))
            AS independent_removals,
        -- A modification may have made removals rarer for good.
        (sum(days::DECIMAL(18, 6)) OVER nearby - days) / greatest(count(*) OVER nearby - 1, 1) AS nearby_days,
        -- The more stretches there are, the odder the oddest is by chance.
        ln(count(*) OVER ()) + 5 AS enough_surprise
    FROM measured WINDOW whole AS (PARTITION BY scope), nearby AS (whole ORDER BY stretch ROWS BETWEEN 10 PRECEDING AND 10 FOLLOWING)
)
FROM compared
WHERE days_between(starts_at, ends_at) >= 21 AND (
    unlogged_surprise >= enough_surprise OR independent_removals * ln(1 + days / greatest(other_days, 1)) >= enough_surprise
);

-- `unlogged`: the register has changes there, and the removal log has none of them.
-- `silent`: no record has changes there, although the parts flew on to ages at which they used to come off.
CREATE OR REPLACE TABLE work.removal_gaps AS
WITH clipped AS (
    SELECT s.*, q.stretch, first_logged_at, greatest(installed_at, starts_at) AS enters_at, least(until, ends_at) AS leaves_at,
        greatest(days_between(enters_at, leaves_at), 0) AS days_within,
        greatest(days_between(greatest(installed_at, first_logged_at), until), 0) AS days_since_first
    FROM work.quiet_stretches AS q JOIN work.scoped_stays AS s USING (scope)
), flown AS (
    SELECT c.*, hours * ratio(days_since_first, days) AS hours_since_first, CASE WHEN days_within = 0 THEN 0
        WHEN first_flown_at IS NULL THEN hours * days_within / days
        ELSE coalesce(gain(first.totals.hours, last.totals.hours), 0) END AS hours_within
    FROM clipped AS c JOIN aircraft USING (tail_number)
    ASOF LEFT JOIN work.flying_so_far AS first ON first.tail_number = c.tail_number AND first.flown_at < c.enters_at
    ASOF LEFT JOIN work.flying_so_far AS last ON last.tail_number = c.tail_number AND last.flown_at < c.leaves_at
), weighed AS (
    -- Aircraft that stood still, and parts that were phased out, explain a quiet stretch.
    SELECT scope, stretch, total(days_within * removals_per_day) AS expected,
        least(ratio(total(days_within), total(days_since_first)), ratio(total(hours_within), total(hours_since_first)), 0.99) AS share,
        count_if(days_within > 0 AND days_between(installed_at, leaves_at) > long_stay_days) AS grown_old
    FROM flown GROUP BY scope, stretch
), judged AS (
    SELECT scope, starts_at, ends_at, unexplained, CASE
        -- A campaign of planned changes comes much faster than faults do.
        WHEN unlogged_surprise >= enough_surprise AND expected >= greatest(5, unexplained / 4) THEN 'unlogged'
        WHEN stretch > 0 AND changes <= expected / 4 AND grown_old >= 5 AND days >= 10 * nearby_days
            AND -independent_removals * ln(1 - share) >= enough_surprise THEN 'silent' END AS kind
    FROM work.quiet_stretches JOIN weighed USING (scope, stretch) WHERE kind IS NOT NULL
)
-- The fleet's gap is also one of each part number and aircraft, and is told once.
FROM judged AS gap WHERE scope = 'the fleet' OR NOT EXISTS (
    FROM judged AS fleet WHERE fleet.scope = 'the fleet' AND fleet.starts_at >= gap.starts_at AND fleet.ends_at <= gap.ends_at
        AND days_between(fleet.starts_at, fleet.ends_at) >= days_between(gap.starts_at, gap.ends_at) / 4
);

-- A removal log that was cut short lacks the changes that would have come last in its order, whichever that is.
-- log_coverage.sql sees to a log in order of date.
CREATE OR REPLACE TABLE work.cut_off_removals AS
WITH changes AS (
    SELECT stay, s.part_number, s.serial_number, tail_number, s.path, s.line, s.unscheduled
    FROM work.stays AS s JOIN work.endings USING (stay) JOIN work.cuts USING (stay)
    WHERE (s.unscheduled OR (endings.cause = 'unexplained' AND refilled)) AND NOT outside_log
), ordered AS (
    SELECT stay, part_number, unscheduled, unnest(['part number', 'aircraft', 'serial', 'the register']) AS sorted_by,
        unnest([part_number, tail_number, serial_number, path || lpad(line::VARCHAR, 10, '0')]) AS sort_key
    FROM changes WHERE (SELECT avg(unscheduled::INT) FROM changes) BETWEEN 0.3 AND 0.9999
), log_ends AS (
    SELECT sorted_by, max(sort_key) AS last_key FROM ordered WHERE unscheduled GROUP BY sorted_by
), judged AS (
    SELECT sorted_by, last_key, count_if(sort_key > last_key) AS beyond,
        count_if(unscheduled AND sort_key < last_key) / (count_if(sort_key < last_key) + 1) AS logged_share
    FROM ordered JOIN log_ends USING (sorted_by) GROUP BY sorted_by, last_key
    -- Only where the log otherwise has nearly every change, and chance would give the run once in 20,000 times.
    HAVING logged_share >= 0.9 AND beyond >= 5 AND -beyond * ln(1 - logged_share) >= 10
    ORDER BY beyond DESC, sorted_by LIMIT 1
)
SELECT stay, part_number, sorted_by FROM ordered JOIN judged USING (sorted_by) WHERE sort_key >= last_key AND NOT unscheduled;
