-- The cone of each installed part's selected features over the flights ahead.
CREATE TABLE feature_projections (
    part_number VARCHAR,
    serial_number VARCHAR,
    signal VARCHAR,
    moment VARCHAR,
    flights_ahead DOUBLE,
    hours_ahead DOUBLE,
    days_ahead DOUBLE,
    value_p025 DOUBLE, -- The lower edge of the 95% cone.
    value_mean DOUBLE, -- The mean over the particles.
    value_p975 DOUBLE -- The upper edge of the 95% cone.
);

-- Remaining life against wear-out, and against any unscheduled removal: a row for each installed part.
CREATE TABLE part_rul (
    part_number VARCHAR,
    serial_number VARCHAR,
    life INTEGER,
    tail_number VARCHAR,
    position VARCHAR,
    as_of TIMESTAMP,
    method VARCHAR,
    status VARCHAR,
    fault_mode VARCHAR, -- For the adaptive method: the fault that is likeliest to end the part's life.
    age_flights DOUBLE,
    age_hours DOUBLE,
    age_days DOUBLE,
    flights_p05 DOUBLE,
    flights_p50 DOUBLE,
    flights_p95 DOUBLE,
    hours_p05 DOUBLE,
    hours_p50 DOUBLE,
    hours_p95 DOUBLE,
    days_p05 DOUBLE,
    days_p50 DOUBLE,
    days_p95 DOUBLE,
    risk_level DOUBLE,
    flights_at_risk_level DOUBLE,
    hours_at_risk_level DOUBLE,
    days_at_risk_level DOUBLE,
    note VARCHAR,
    risk_of_removal DOUBLE, -- The chance of any unscheduled removal within risk_days, 0 to 1.
    risk_days DOUBLE, -- Days from as_of to the plan's date.
    removal_flights_p05 DOUBLE,
    removal_flights_p50 DOUBLE,
    removal_flights_p95 DOUBLE,
    removal_hours_p05 DOUBLE,
    removal_hours_p50 DOUBLE,
    removal_hours_p95 DOUBLE,
    removal_days_p05 DOUBLE,
    removal_days_p50 DOUBLE,
    removal_days_p95 DOUBLE
);

-- Each installed part's risk curve. The parts and systems of one aircraft share their steps.
CREATE TABLE part_risk (
    part_number VARCHAR,
    serial_number VARCHAR,
    flights_ahead DOUBLE,
    hours_ahead DOUBLE,
    days_ahead DOUBLE,
    probability_of_failure DOUBLE, -- The chance of wear-out between the previous row and this one.
    risk DOUBLE, -- The chance of wear-out by then, 0 to 1.
    risk_all_causes DOUBLE -- The chance of any unscheduled removal by then, 0 to 1.
);

-- Remaining life of each system of each aircraft, against removals of all causes, if nothing is replaced.
CREATE TABLE system_rul (
    tail_number VARCHAR,
    system VARCHAR,
    as_of TIMESTAMP,
    status VARCHAR,
    driver_position VARCHAR,
    flights_p05 DOUBLE,
    flights_p50 DOUBLE,
    flights_p95 DOUBLE,
    hours_p05 DOUBLE,
    hours_p50 DOUBLE,
    hours_p95 DOUBLE,
    days_p05 DOUBLE,
    days_p50 DOUBLE,
    days_p95 DOUBLE,
    risk_level DOUBLE,
    flights_at_risk_level DOUBLE,
    hours_at_risk_level DOUBLE,
    days_at_risk_level DOUBLE,
    note VARCHAR,
    cut_sets DOUBLE, -- How many minimal cut sets the tree has.
    bound_excess DOUBLE -- How far the paper's min-cut bound lies above the exact risk at the median; NULL over 100 cut sets.
);

-- Each event's risk and importance at its system's median life.
CREATE TABLE system_events (
    tail_number VARCHAR,
    system VARCHAR,
    position VARCHAR, -- A register position, or an event with a fixed law.
    source VARCHAR, -- part, law, empty, or unknown for an event that is left out.
    flights_ahead DOUBLE,
    hours_ahead DOUBLE,
    days_ahead DOUBLE,
    risk DOUBLE, -- The chance that it has failed by then, 0 to 1.
    birnbaum DOUBLE, -- The system's risk with it failed, less that with it working.
    fussell_vesely DOUBLE, -- Given that the system has failed, the chance that a minimal cut set with it has.
    criticality DOUBLE -- The share of the system's risk that goes if it cannot fail.
);

-- The gates of each stated tree that has up to 100, with their risk at the system's median life.
CREATE TABLE system_gates (
    tail_number VARCHAR,
    system VARCHAR,
    gate VARCHAR, -- Its name.
    kind VARCHAR, -- AND, OR, 2 of 3, NOT and so on.
    inputs VARCHAR[], -- Gates and events.
    top BOOLEAN, -- It is the system's top event.
    risk DOUBLE -- The chance that it has failed by then, 0 to 1.
);

-- The shortest 100 minimal cut sets of each system.
CREATE TABLE system_cut_sets (
    tail_number VARCHAR,
    system VARCHAR,
    positions VARCHAR[], -- Events that together fail the system.
    risk DOUBLE -- The chance that all have failed by the system's median life, 0 to 1.
);

-- Each system's risk curve.
CREATE TABLE system_risk (
    tail_number VARCHAR,
    system VARCHAR,
    flights_ahead DOUBLE,
    hours_ahead DOUBLE,
    days_ahead DOUBLE,
    risk DOUBLE -- The chance that the system has failed by then, 0 to 1.
);
