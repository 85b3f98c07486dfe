-- For each aircraft that has a visit ahead: the days until it, and until the one after.
-- Where only one lies ahead, the next is taken to follow at the interval between the last two.
WITH visits AS (
    SELECT DISTINCT tail_number, next_visit FROM work.aircraft_states, run WHERE next_visit IS NOT NULL
    WINDOW by_date AS (PARTITION BY tail_number ORDER BY valid_from NULLS FIRST, next_visit)
    -- A later row's date replaces an earlier row's, unless that one had come by then.
    QUALIFY next_visit <= coalesce(lead(valid_from) OVER by_date, next_visit) OR lead(valid_from) OVER by_date = valid_from
), in_turn AS (
    SELECT tail_number, next_visit - as_of_date AS days,
        coalesce(lead(next_visit) OVER by_date - next_visit, next_visit - lag(next_visit) OVER by_date) AS interval_days
    FROM visits, run WINDOW by_date AS (PARTITION BY tail_number ORDER BY next_visit)
)
SELECT tail_number, days, interval_days FROM in_turn WHERE days >= 0
QUALIFY days = min(days) OVER (PARTITION BY tail_number);
