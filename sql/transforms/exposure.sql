-- Stays cut into lives, and how much of each stay the removal log saw.
-- A life also ends at an overhaul, and at a removal that was probably for a fault although the log does not have it.
CREATE OR REPLACE TABLE work.cuts AS
WITH ended AS (
    SELECT stay, part_number, serial_number, serial_key, s.ended_at, s.unscheduled, condition, covered_from, covered_to,
        coalesce(s.ended_at < covered_from OR s.ended_at > covered_to, false) AS outside_log,
        -- The codes for no fault found.
        s.unscheduled AND regexp_matches(
            upper(failure_code), '(^|[^A-Z])(NFF|NTF|CND|RTOK|NO.?(FAULT|DEFECT|TROUBLE)|(CAN.?|COULD.)NOT.DUPLICATE)'
        ) AS no_fault,
        CASE WHEN s.unscheduled THEN 'removed' WHEN cause = 'overhaul' THEN 'overhauled'
            WHEN cause = 'unexplained' AND (outside_log OR next_condition = 'repaired') THEN 'unlogged' END AS ending,
        ending = 'removed' AND no_fault IS NOT true AND next_condition IS DISTINCT FROM 'serviceable' AS surely_repaired
    FROM work.stays AS s JOIN work.endings USING (stay, part_number) JOIN log_coverage USING (part_number)
)
SELECT * EXCLUDE (condition), 1 + count(ending) OVER earlier AS life,
    count(*) FILTER (WHERE surely_repaired) OVER earlier AS sure_repairs,
    count(*) FILTER (WHERE ending IN ('removed', 'unlogged')) OVER earlier AS repairs,
    CASE WHEN count(*) OVER earlier = 0 THEN coalesce(condition, 'new')
        WHEN condition <> 'new' THEN condition
        WHEN last(ending) OVER earlier = 'overhauled' THEN 'overhauled'
        WHEN last(no_fault) OVER earlier THEN 'serviceable' ELSE 'repaired' END AS condition_if_first
FROM ended WINDOW earlier AS (PARTITION BY serial_key ORDER BY stay ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING);

UPDATE work.stays AS s SET life = c.life FROM work.cuts AS c WHERE c.stay = s.stay AND c.life <> s.life;
UPDATE work.aged_stays AS s SET life = c.life FROM work.cuts AS c WHERE c.stay = s.stay AND c.life <> s.life;

-- Moments within each stay, as shares of its days and of its flying: where the log starts and ends, the last
-- inspection that found it sound, the start of the log's last 90 days, and a month before its removal.
CREATE OR REPLACE TABLE work.stay_shares AS
WITH named AS (
    SELECT stay, tail_number, installed_at, until, days, hours, early_hours, early_days, last_flown_at,
        if(from_register OR flies_on, greatest(least(late_days, days), 0), 0) AS late_days,
        unnest(['entry', 'exit', 'last_good', 'recent', 'last_month']) AS name,
        unnest([
            covered_from, covered_to, last_good_at, coalesce(covered_to, as_of) - INTERVAL 90 DAY,
            if(unscheduled, until - INTERVAL 31 DAY, NULL)
        ]) AS moment
    FROM work.aged_stays JOIN log_coverage USING (part_number), run
), within AS (
    SELECT *, days_between(installed_at, moment) AS days_in FROM named WHERE installed_at < moment AND moment < until
), flown AS (
    -- Hours that no flying record shows are spread over the days that those records miss.
    SELECT stay, name, days_in / days AS of_days,
        coalesce(ratio(least(days_in, early_days) + greatest(days_in - days + late_days, 0), early_days + late_days), of_days)
            AS of_unseen,
        coalesce(gain(first.totals.hours, last.totals.hours), 0) + early_hours * least(of_unseen, 1) AS hours_in,
        least(coalesce(ratio(hours_in, hours), of_days), 1) AS of_flying
    FROM within AS s
    ASOF LEFT JOIN work.flying_so_far AS first ON first.tail_number = s.tail_number AND first.flown_at < s.installed_at
    ASOF LEFT JOIN work.flying_so_far AS last ON last.tail_number = s.tail_number AND last.flown_at < s.moment
)
SELECT stay, max(if(name = 'entry', of_flying, NULL)) AS entry_flown, max(if(name = 'entry', of_days, NULL)) AS entry_passed,
    max(if(name = 'exit', of_flying, NULL)) AS exit_flown, max(if(name = 'exit', of_days, NULL)) AS exit_passed,
    max(if(name = 'last_good', of_flying, NULL)) AS last_good_flown, max(if(name = 'last_good', of_days, NULL)) AS last_good_passed,
    max(if(name = 'recent', of_flying, NULL)) AS recent_flown, max(if(name = 'recent', of_days, NULL)) AS recent_passed,
    max(if(name = 'last_month', of_flying, NULL)) AS last_month_flown,
    max(if(name = 'last_month', of_days, NULL)) AS last_month_passed
FROM flown GROUP BY stay;

-- A moment outside the stay is before all of it or after all of it.
CREATE OR REPLACE MACRO share_or_all(share, is_after) AS coalesce(share, if(is_after, 1, 0));
CREATE OR REPLACE MACRO age_before(running_total, own) AS (running_total - own::DECIMAL(18, 6))::DOUBLE;

CREATE OR REPLACE TABLE work.exposure AS
WITH so_far AS (
    -- Its age in this life as the stay began, and what it carries along.
    SELECT stay, first(condition_if_first) OVER in_life AS condition, last_value(batch IGNORE NULLS) OVER in_serial AS batch,
        first(installed_at) OVER in_serial AS first_fitted_at, first(installed_at) OVER in_life AS life_started_at,
        age_before(sum((flights + past_flights)::DECIMAL(18, 6)) OVER in_life, flights) AS flights_at_start,
        age_before(sum((hours + past_hours)::DECIMAL(18, 6)) OVER in_life, hours) AS hours_at_start,
        age_before(sum((days + past_days)::DECIMAL(18, 6)) OVER in_life, days) AS days_at_start
    FROM work.aged_stays JOIN (SELECT stay, condition_if_first FROM work.cuts) USING (stay)
    WINDOW in_serial AS (PARTITION BY serial_key ORDER BY stay), in_life AS (PARTITION BY serial_key, life ORDER BY stay)
), dated AS (
    SELECT *, coalesce(covered_to, as_of) - INTERVAL 90 DAY AS recent_from FROM work.cuts, run
)
SELECT s.stay, s.part_number, s.serial_number, s.serial_key, s.life, tail_number, position, installed_at, s.ended_at, until,
    ending, failure_code, s.unscheduled, s.unscheduled AND NOT outside_log AS failed,
    failed AND s.ended_at > recent_from AS failed_lately, no_fault, estimated, is_first, ata, repairs, sure_repairs,
    recorded_hours, flights, hours, days, past_flights, past_hours, past_days, so_far.* EXCLUDE (stay),
    hours_before, flights_before, hours_since_overhaul, flights_since_overhaul,
    share_or_all(entry_flown, until <= covered_from) AS entry_flown,
    share_or_all(entry_passed, until <= covered_from) AS entry_passed,
    share_or_all(exit_flown, (installed_at >= covered_to) IS NOT true) AS exit_flown,
    share_or_all(exit_passed, (installed_at >= covered_to) IS NOT true) AS exit_passed,
    share_or_all(last_good_flown, (last_good_at <= installed_at) IS NOT true) AS last_good_flown,
    share_or_all(last_good_passed, (last_good_at <= installed_at) IS NOT true) AS last_good_passed,
    share_or_all(recent_flown, until <= recent_from) AS recent_flown,
    share_or_all(recent_passed, until <= recent_from) AS recent_passed,
    coalesce(last_month_flown, 0) AS last_month_flown, coalesce(last_month_passed, 0) AS last_month_passed
FROM work.aged_stays AS s JOIN dated USING (stay) JOIN so_far USING (stay) LEFT JOIN work.stay_shares USING (stay);
