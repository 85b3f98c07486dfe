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

-- For each aircraft, where to replace: where it pays, or the fewest places that keep its risk under a stated limit.
CREATE TABLE replacement_plan (
    tail_number VARCHAR,
    until DATE, -- The plan's last day.
    risk_limit DOUBLE, -- The highest chance of grounding by then that is accepted; NULL unless one is stated.
    risk_before DOUBLE, -- The chance of grounding from change_on to until if nothing is replaced.
    risk_after DOUBLE, -- That chance with the replacements.
    positions VARCHAR[], -- Where to replace; empty where nothing is needed, NULL where there is no forecast.
    status VARCHAR,
    note VARCHAR,
    change_on DATE -- Its next visit, or else today.
);

-- Each aircraft's risk up to its plan's date: what is usual for its parts, what is not, and what the advice removes.
CREATE TABLE aircraft_outlook (
    tail_number VARCHAR,
    event VARCHAR, -- grounding, or `next unscheduled removal` where no tree or setting says what grounds it.
    idle BOOLEAN, -- It is parked or retired.
    change_on DATE, -- Its next visit, or else today.
    until DATE, -- The visit after that, or else the plan's last day.
    risk DOUBLE, -- The chance of the event from today to until if nothing is replaced, 0 to 1.
    usual_risk DOUBLE, -- The same if each of its parts ran the fleet's mean risk for its part number.
    unusual_risk DOUBLE, -- The chance of an event beyond the usual ones: 1 − (1 − risk) / (1 − usual_risk), or 0.
    removable_risk DOUBLE, -- The chance of an event that the advised replacements prevent, likewise.
    expected_removals DOUBLE, -- How many of its present parts will come off unscheduled by until.
    status VARCHAR
);

-- Advised replacements, overhauls and life limits, by date.
CREATE TABLE due_list (
    due_on DATE, -- When to change the part, in the fleet's time zone.
    tail_number VARCHAR,
    position VARCHAR,
    part_number VARCHAR,
    serial_number VARCHAR, -- The part to take off; NULL for an empty position.
    kind VARCHAR, -- advised, overhaul or life_limit.
    reason VARCHAR, -- Why, in words.
    expected_saving DOUBLE, -- For advice, in the unit of `costs`; by default a planned replacement is 1.
    in_stock BOOLEAN, -- Today's stock covers it; NULL where none is stated. Advice without a spare is not in the plan.
    status VARCHAR
);

-- Each aircraft's unscheduled removals in each of the next 13 weeks, replacements' own included.
CREATE TABLE expected_removals (
    tail_number VARCHAR,
    week DATE, -- Its first day.
    removals DOUBLE -- The expected number, if no advice is taken.
);

-- For each part number that wears out, the replacement interval of least cost beside the present one.
CREATE TABLE replacement_intervals (
    part_number VARCHAR,
    unit VARCHAR,
    present_interval DOUBLE, -- Its overhaul interval or life limit, in that unit; NULL without one.
    best_interval DOUBLE, -- The age of least cost at which to replace it, in that unit; NULL where running to failure is cheapest.
    present_cost_rate DOUBLE, -- Cost of a position for each unit of age, at the present interval.
    best_cost_rate DOUBLE, -- The same at the best interval.
    run_to_failure_cost_rate DOUBLE, -- The same if parts stay on until they fail.
    status VARCHAR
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

-- Removals by month, and the spares for them, if each part is replaced at once.
CREATE TABLE spares_plan (
    part_number VARCHAR,
    month DATE, -- Its first day. The first month counts from as_of.
    removals_mean DOUBLE, -- Expected unscheduled removals in the month, replacements' own included, if no advice is taken.
    removals_p05 INTEGER, -- Their 5% quantile.
    removals_p95 INTEGER, -- Their 95% quantile.
    service_level DOUBLE, -- The wanted chance that no removal waits for a spare, 0 to 1.
    turnaround_days DOUBLE, -- From removal to shelf; NULL where parts are taken not to come back.
    in_repair INTEGER, -- Parts removed less than that long ago, which are counted as coming back.
    spares_needed INTEGER, -- Spares to have on the shelf today for that service level up to the month's end, planned removals included.
    stock INTEGER, -- Spares on the shelf today, from the settings.
    shortfall INTEGER, -- Spares needed beyond the stock.
    stock_suffices DOUBLE, -- The chance that the stock is enough up to the month's end.
    status VARCHAR,
    planned_mean DOUBLE -- Expected overhauls, life limits and advised replacements in the month.
);
