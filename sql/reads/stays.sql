-- What the hazard model learns from: a row a stay, in an order that no spelling changes. `_flown` and `_passed` are
-- shares of the stay's flying and of its days.
WITH next_limits AS (
    SELECT part_number, serial_number, arg_min(l, (remaining > 0, coalesce(days_left, 1e9), remaining / interval, kind)) AS next,
        arg_max(l, kind = 'overhaul') AS cycle
    FROM part_limits AS l GROUP BY part_number, serial_number
)
SELECT e.part_number, e.serial_number, life_index, e.tail_number, position, condition, batch, repairs::DOUBLE AS repairs,
    first_fitted_at, life_started_at, installed_at, ended_at, attributes, c.ata, estimated, e.is_first,
    failed, failed_lately, failed AND outcome = 'excluded_code' AS excluded, failed AND outcome = 'infant' AS infant,
    coalesce(no_fault, false) AS no_fault, upper(failure_code) AS failure_code, min_flights,
    flights, hours, days, COLUMNS('_(at_start|since_new|since_repair|flown|passed)$'),
    next.unit AS limit_unit, cycle.unit AS cycle_unit, cycle.interval AS cycle_interval,
    -- An inferred interval is only good to a few percent, so a part just past it is due now.
    if(NOT next.stated AND next.remaining BETWEEN -0.07 * next.interval AND 0, 1e-6, next.remaining) AS limit_remaining
FROM work.exposure AS e
JOIN (SELECT part_number, serial_number, life, outcome, life_index FROM work.numbered_lives) USING (part_number, serial_number, life)
JOIN work.earlier_ages USING (stay)
JOIN work.part_settings USING (part_number) LEFT JOIN work.chapters AS c USING (part_number)
LEFT JOIN (SELECT *, true AS installed FROM next_limits) AS l
    ON l.part_number = e.part_number AND l.serial_number = e.serial_number AND l.installed = (ended_at IS NULL)
-- The aircraft as it was when the stay ended. Its first row also stands for the time before.
LEFT JOIN work.aircraft_periods AS a ON a.tail_number = e.tail_number AND (a.starts_at <= until OR a.is_first) AND until < a.ends_at
ORDER BY e.part_number, upper(e.serial_number), stay;
