-- What each name in a plan means: a mix of mission types.
CREATE TABLE mission_names (
    name VARCHAR, -- As a plan's mission_type gives it, in any case.
    mission_type INTEGER,
    share DOUBLE, -- The share of such sorties that are of this type.
    source VARCHAR -- settings, labels, or number for a type's own.
);

-- Each aircraft's remaining life if the part in one position were replaced by a new one today.
CREATE TABLE what_if (
    tail_number VARCHAR,
    position VARCHAR,
    part_number VARCHAR,
    serial_number VARCHAR, -- The part that would come off; NULL for an empty position.
    risk DOUBLE, -- The chance of grounding by the plan's date, with that replacement.
    flights_p05 DOUBLE,
    flights_p50 DOUBLE,
    flights_p95 DOUBLE,
    hours_p05 DOUBLE,
    hours_p50 DOUBLE,
    hours_p95 DOUBLE,
    days_p05 DOUBLE,
    days_p50 DOUBLE,
    days_p95 DOUBLE,
    status VARCHAR
);

-- For each aircraft, the fewest replacements today that keep its risk of grounding under the limit until a date.
CREATE TABLE replacement_plan (
    tail_number VARCHAR,
    until DATE, -- The plan's last day.
    risk_limit DOUBLE, -- The highest chance of grounding by then that is accepted.
    risk_before DOUBLE, -- That chance if nothing is replaced.
    risk_after DOUBLE, -- That chance with the replacements.
    positions VARCHAR[], -- Where to replace; empty where nothing is needed, NULL where there is no forecast.
    status VARCHAR,
    note VARCHAR
);

-- Each planned sortie, its aircraft and its risk.
CREATE TABLE sortie_plan (
    date DATE, -- The day, in the fleet's time zone.
    slot VARCHAR, -- As the plan gives it. Without slots, a day is one.
    mission VARCHAR, -- As the plan names it.
    tail_number VARCHAR, -- NULL where no aircraft with a forecast is free.
    assigned BOOLEAN, -- The sortie was open, and Fleetlife chose the aircraft.
    sortie_risk DOUBLE, -- The chance that the aircraft is grounded by this sortie and no earlier one.
    risk DOUBLE, -- The chance that it is grounded by the end of this sortie.
    status VARCHAR,
    path VARCHAR,
    line BIGINT
);

-- Unscheduled removals by month, and the spares for them, if parts run until they come off and are replaced at once.
CREATE TABLE spares_plan (
    part_number VARCHAR,
    month DATE, -- Its first day. The first month counts from as_of.
    removals_mean DOUBLE, -- Expected removals in the month, of all causes, replacements' own included.
    removals_p05 INTEGER, -- Their 5% quantile.
    removals_p95 INTEGER, -- Their 95% quantile.
    service_level DOUBLE, -- The wanted chance that no removal waits for a spare, 0 to 1.
    turnaround_days DOUBLE, -- From removal to shelf; NULL where parts are taken not to come back.
    in_repair INTEGER, -- Parts removed less than that long ago, which are counted as coming back.
    spares_needed INTEGER, -- Spares to have on the shelf today for that service level up to the month's end.
    stock INTEGER, -- Spares on the shelf today, from the settings.
    shortfall INTEGER, -- Spares needed beyond the stock.
    stock_suffices DOUBLE, -- The chance that the stock is enough up to the month's end.
    status VARCHAR
);
