-- Past forecasts of any unscheduled removal, scored as removals arrive: a row a part number, and one for the fleet.
-- One date counts in each span of risk_days, so that no removal is foreseen twice.
-- part_number: NULL for the whole fleet.
-- first_date: The earliest forecast that is scored.
-- forecasts: Forecasts whose risk_days have passed.
-- removals_foreseen: The sum of their risks.
-- removals_seen: How many of those parts came off within that time.
-- brier_score: The mean squared error of the risks; lower is better.
-- share_before_p05: Of forecasts whose 5% point has passed, the share that came off before it. It should be 0.05.
-- share_before_p50: The same for the median. It should be 0.5.
-- share_inside_interval: Of forecasts whose 95% point has passed, the share inside the 90% interval; NULL under 20.
-- forecasts_past_p05: How many forecasts share_before_p05 rests on.
-- forecasts_past_p50: How many forecasts share_before_p50 rests on.
CREATE VIEW track_record AS
WITH dates AS (
    SELECT min(as_of_date) AS as_of_date
    FROM (SELECT as_of_date, max(risk_days) AS span FROM part_rul_history WHERE risk_days > 0 GROUP BY as_of_date)
    GROUP BY floor((as_of_date - DATE '2000-01-01') / span)
), followed AS (
    SELECT f.part_number, f.as_of_date, risk_of_removal, risk_days, removal_days_p05, removal_days_p50, removal_days_p95,
        (epoch(run.as_of) - epoch(f.as_of)) / 86400 AS days_passed,
        coalesce((epoch(l.ended_at) - epoch(f.as_of)) / 86400, 'inf'::DOUBLE) AS days_lasted
    FROM part_rul_history AS f SEMI JOIN dates USING (as_of_date)
    JOIN lives AS l ON l.part_number = f.part_number AND l.serial_number = f.serial_number
        AND l.started_at <= f.as_of AND f.as_of < coalesce(l.ended_at, TIMESTAMP '9999-12-31'), run
    WHERE risk_of_removal IS NOT NULL AND days_passed >= risk_days
)
SELECT part_number, min(as_of_date) AS first_date, count(*) AS forecasts,
    round(sum(risk_of_removal), 6) AS removals_foreseen, count(*) FILTER (WHERE days_lasted <= risk_days) AS removals_seen,
    round(avg((risk_of_removal - (days_lasted <= risk_days)::INT) ^ 2), 9) AS brier_score,
    avg((days_lasted < removal_days_p05)::INT) FILTER (WHERE days_passed >= removal_days_p05) AS share_before_p05,
    avg((days_lasted <= removal_days_p50)::INT) FILTER (WHERE days_passed >= removal_days_p50) AS share_before_p50,
    CASE WHEN count(*) FILTER (WHERE days_passed >= removal_days_p95) >= 20 THEN
        avg((days_lasted BETWEEN removal_days_p05 AND removal_days_p95)::INT) FILTER (WHERE days_passed >= removal_days_p95)
    END AS share_inside_interval,
    count(*) FILTER (WHERE days_passed >= removal_days_p05) AS forecasts_past_p05,
    count(*) FILTER (WHERE days_passed >= removal_days_p50) AS forecasts_past_p50
FROM followed GROUP BY ROLLUP (part_number) HAVING count(*) > 0 ORDER BY part_number NULLS FIRST;
