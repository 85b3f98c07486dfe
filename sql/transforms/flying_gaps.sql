-- Four weeks or more without a row of flying, in the fleet's records or in one aircraft's. A stay in depot or a winter
-- off looks the same, so it takes a second sign that the aircraft flew.
CREATE OR REPLACE TABLE work.flying_gaps AS
WITH tail_days AS (
    SELECT tail_number, date FROM work.logged_days
    UNION SELECT tail_number, to_local(started_at, getvariable('timezone'))::DATE FROM recorded_flights
), days AS (
    FROM tail_days UNION ALL SELECT DISTINCT NULL, date FROM tail_days
), spaced AS (
    SELECT tail_number, lag(date) OVER (PARTITION BY tail_number ORDER BY date) + 1 AS first_day, date - 1 AS last_day,
        last_day - first_day + 1 AS days
    FROM days
), habits AS (
    SELECT tail_number, quantile_disc(days, 0.95) AS usual_days, min(first_day) AS log_starts, max(last_day) AS log_ends,
        tail_number IS NULL AND count(*) >= 12 AND avg((days BETWEEN 27 AND 30)::INT) >= 0.8 AS is_monthly
    FROM spaced GROUP BY tail_number HAVING count(*) >= 40 OR is_monthly
), long_gaps AS (
    SELECT s.*, log_starts, log_ends, day(first_day) = 1 AND day(last_day + 1) = 1 AS is_whole_months
    FROM spaced AS s JOIN habits AS h ON h.tail_number IS NOT DISTINCT FROM s.tail_number
    WHERE days >= if(is_monthly, 55, greatest(28, 5 * usual_days))
), unmetered AS (
    -- A running total that spans the gap knows what was flown in it.
    FROM long_gaps AS g WHERE NOT EXISTS (
        FROM work.meter_readings AS m WHERE m.tail_number = coalesce(g.tail_number, m.tail_number)
            AND verdict = 'step' AND m.date > last_day AND m.date - m.days::INT < first_day
    )
), fault_days AS (
    SELECT DISTINCT tail_number, ended_at::DATE AS date FROM work.exposure WHERE unscheduled
), counted AS (
    -- Work at the start and the end of a visit finds faults too.
    SELECT g.*, count_if(date BETWEEN first_day + 7 AND last_day - 7) AS faults,
        count(DISTINCT date_trunc('month', date)) FILTER (WHERE date BETWEEN first_day + 7 AND last_day - 7) AS fault_months,
        count_if(date NOT BETWEEN first_day AND last_day) * (days - 14) / greatest(log_ends - log_starts - days, 1) AS faults_if_flown
    FROM unmetered AS g LEFT JOIN fault_days AS f
        ON f.tail_number = coalesce(g.tail_number, f.tail_number) AND date BETWEEN log_starts AND log_ends
    GROUP BY g.tail_number, first_day, last_day, days, log_starts, log_ends, is_whole_months
), judged AS (
    SELECT tail_number, first_day, last_day, days, faults,
        faults >= greatest(3, 0.6 * faults_if_flown) AND (tail_number IS NULL OR fault_months >= 4) AS faults_go_on
    FROM counted WHERE faults_go_on OR (is_whole_months AND days <= 92 AND (faults_if_flown < 5 OR faults >= faults_if_flown / 3))
), of_aircraft AS (
    SELECT j.* REPLACE (a.tail_number AS tail_number), j.tail_number IS NULL AS is_fleet_wide
    FROM judged AS j JOIN aircraft AS a ON a.tail_number = coalesce(j.tail_number, a.tail_number)
    WHERE first_flown_at < first_day AND last_flown_at > last_day
)
FROM of_aircraft AS gap
WHERE NOT EXISTS (
    FROM work.aircraft_periods AS p WHERE p.tail_number = gap.tail_number AND status IN ('parked', 'retired')
        AND valid_from IS NOT NULL AND starts_at <= last_day AND ends_at > first_day
) AND (is_fleet_wide OR NOT EXISTS (
    -- The whole fleet's removals tell more than one aircraft's.
    FROM counted AS fleet WHERE fleet.tail_number IS NULL AND fleet.first_day >= gap.first_day AND fleet.last_day <= gap.last_day
        AND fleet.days >= gap.days / 2
));
