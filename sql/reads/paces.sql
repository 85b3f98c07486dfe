-- Each aircraft's number in the methods' arrays, and its pace when it flies; NaN where unknown. It is idle if it
-- neither flies now nor is planned to. `change_days` from now, its pace becomes `change_paces` times that one.
WITH changes AS (
    SELECT tail_number, days_between(as_of, starts_at) AS day, CASE
        WHEN coalesce(p.status, a.status) <> 'active' THEN 0
        ELSE coalesce(planned_hours_per_day / hours_per_day_ahead, 1) END AS pace
    FROM work.aircraft_periods AS p JOIN aircraft AS a USING (tail_number), run WHERE starts_at > as_of
    UNION ALL SELECT tail_number, 0, (status = 'active')::DOUBLE FROM aircraft
), planned AS (
    SELECT tail_number, max(pace) = 0 AS idle, list(day ORDER BY day) AS change_days, list(pace ORDER BY day) AS change_paces
    FROM changes GROUP BY tail_number
)
SELECT tail_number, tail_index, coalesce(hours_per_flight, 'NaN'::DOUBLE) AS hours_per_flight,
    coalesce(flights_per_day * coalesce(hours_per_day_ahead / hours_per_day, 1), 'NaN'::DOUBLE) AS flights_per_day,
    coalesce(hours_per_day_ahead, 'NaN'::DOUBLE) AS hours_per_day, idle, idle AND status = 'retired' AS retired,
    change_days, change_paces
FROM aircraft JOIN work.tail_order USING (tail_number) JOIN planned USING (tail_number) ORDER BY tail_number;
