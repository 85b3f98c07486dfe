-- Each life's cumulative features at its end, or so far. Beyond 2 million rows, only the selected features are kept.
CREATE TABLE life_features (
    part_number VARCHAR,
    serial_number VARCHAR,
    life INTEGER,
    signal VARCHAR,
    moment VARCHAR,
    value DOUBLE -- Σ moment × hours, or Σ of another measure, with unrecorded flying filled in at the aircraft's usual rate.
);

-- Features ranked by how alike their cumulative values are at wear-out removals.
CREATE TABLE feature_ranking (
    part_number VARCHAR,
    signal VARCHAR,
    moment VARCHAR,
    rank INTEGER, -- 1 is the best.
    stnr DOUBLE, -- Signal-to-noise ratio at removal: |mean| / sample sd.
    selected BOOLEAN, -- Among the best, five by default.
    beats_hours BOOLEAN, -- Its ratio is higher than that of plain flying hours.
    mean_at_removal DOUBLE, -- In the feature's unit × hours.
    sd_at_removal DOUBLE, -- In the feature's unit × hours.
    wear_out_removals INTEGER
);

-- Where each selected feature stands when a part wears out, counting censored lives and late entry.
CREATE TABLE hazard_zones (
    part_number VARCHAR,
    signal VARCHAR,
    moment VARCHAR,
    direction INTEGER, -- 1 where the feature rises with use, -1 where it falls.
    family VARCHAR, -- The likeliest of weibull, lognormal and normal.
    value_p05 DOUBLE, -- The value by which 5% of parts have worn out.
    value_p50 DOUBLE, -- The value by which half have.
    value_p95 DOUBLE, -- The value by which 95% have.
    wear_out_removals INTEGER,
    censored_lives INTEGER
);

-- What the usage method takes wear to follow.
CREATE TABLE wear_drivers (
    part_number VARCHAR,
    signal VARCHAR, -- The signal; NULL for plain hours or flights.
    moment VARCHAR, -- The signal's moment, or `hours` or `flights`.
    power DOUBLE, -- Wear grows with the moment to this power.
    share DOUBLE -- Its share of wear, averaged over the candidates by their probability; sums to 1.
);

-- How sharply each part number's wear index foretells its removals.
CREATE TABLE wear_zones (
    part_number VARCHAR,
    wear_out_removals INTEGER,
    shape_p05 DOUBLE, -- The lower bound of shape_p50.
    shape_p50 DOUBLE, -- The Weibull shape of a law as narrow as the zone: at 10, wear at removal scatters by about 12%.
    shape_p95 DOUBLE, -- The upper bound of shape_p50.
    prior_shape DOUBLE, -- The middle of the shape's prior.
    prior_log_sd DOUBLE, -- The sd of its logarithm.
    lenders INTEGER -- Other part numbers whose zones that prior is learnt from; 0 with 20 removals of its own.
);

-- Groups of parts that wear out after more or less usage than the others.
CREATE TABLE wear_effects (
    part_number VARCHAR,
    group_name VARCHAR, -- Such as `condition repaired`; or a number, such as `repairs`, whose effect is for each sd of it.
    life_ratio DOUBLE, -- The usage that the group lasts, over that of the others.
    life_ratio_p05 DOUBLE, -- Its lower bound.
    life_ratio_p95 DOUBLE -- Its upper bound.
);

-- The mission map: one row where there is a map.
CREATE TABLE mission_map (
    side INTEGER, -- Rows, and columns, of the map.
    pinned BOOLEAN, -- It comes from mission_map.json, not from tonight's records.
    training_flights INTEGER, -- It is trained on this many of the earliest flights with a profile; NULL if pinned.
    quantisation_error DOUBLE, -- Mean distance from a training profile to its type, in scaled altitude.
    topographic_error DOUBLE, -- Share of them whose two nearest types are not neighbours.
    fingerprint VARCHAR -- Mission types keep their meaning while this stays the same.
);

-- The cells of the mission map.
CREATE TABLE mission_types (
    mission_type INTEGER,
    map_row INTEGER, -- From 0.
    map_column INTEGER, -- From 0.
    flights INTEGER, -- Flights of this type.
    occurrence DOUBLE, -- Their share of the flights that have a type.
    mean_hours DOUBLE, -- Their mean length.
    altitude_profile DOUBLE[] -- Altitude at 32 even points of the flight, in the recordings' unit.
);

-- What one flight of a mission type adds to a selected feature: centre + scale × a draw from the family.
CREATE TABLE increment_laws (
    signal VARCHAR,
    moment VARCHAR,
    mission_type INTEGER,
    family VARCHAR, -- A scipy.stats name, or `empirical` for the flights as flown.
    parameters DOUBLE[], -- SciPy's shape parameters, loc and scale.
    centre DOUBLE, -- In the feature's unit × hours.
    scale DOUBLE, -- Negative where the law is mirrored.
    flights INTEGER, -- Flights it is fitted to.
    borrowed_flights INTEGER -- Those of them that come from neighbouring types.
);

-- The mission type of each flight that has an altitude profile.
CREATE TABLE flight_missions (
    flight_id VARCHAR,
    mission_type INTEGER,
    unusual_mission BOOLEAN -- The profile lies half again as far from its type as 99% of the training flights.
);

-- How the map's two errors depend on its settings: a brief training on a few flights for each pair of them.
CREATE TABLE map_tuning (
    sigma DOUBLE, -- The width of the neighbourhood, in cells.
    learning_rate DOUBLE, -- At the start of training.
    quantisation_error DOUBLE, -- Mean distance from a profile to its type, in scaled altitude.
    topographic_error DOUBLE, -- Share of profiles whose two nearest types are not neighbours.
    best BOOLEAN, -- It has the least quantisation error × (1 + topographic error).
    used BOOLEAN -- The fleet's map is trained with this pair.
);

-- Aircraft whose mix of missions has probably changed. Their forecasts follow the flights since.
CREATE TABLE mission_changes (
    tail_number VARCHAR,
    changed_at TIMESTAMP, -- The likeliest first flight of the present mix, UTC.
    flights_since INTEGER, -- Recorded flights from then on.
    probability DOUBLE -- That the mix has changed at all within forecast.history_flights; over 0.99.
);

-- Stretches of an aircraft's flights on which a signal was stuck, or stepped in a way that nothing else explains.
CREATE TABLE sensor_faults (
    signal VARCHAR,
    tail_number VARCHAR,
    kind VARCHAR, -- gain (as after a change of unit), offset, stuck, or erratic where no gain and offset undo it.
    first_flight_at TIMESTAMP, -- The start of the first flight that it touches, UTC.
    last_flight_at TIMESTAMP, -- The start of the last, UTC.
    flights INTEGER, -- Flights that it touches.
    ongoing BOOLEAN, -- It touches the aircraft's latest flight.
    fleet_wide BOOLEAN, -- The same step is on the other aircraft, and its size is estimated from them all.
    action VARCHAR, -- corrected, or imputed from the aircraft's usual flying on those mission types.
    gain DOUBLE, -- The sensor reads gain × the truth + bias; NULL where imputed.
    bias DOUBLE, -- In the signal's unit; NULL where imputed.
    relative_error DOUBLE, -- The sd of the error left in the signal's size, as a share. It widens the forecasts.
    derived_from VARCHAR -- The faulty signal that this one is worked out from; NULL for that signal itself.
);

-- What is used in place of a faulty sensor's values. flight_moments keeps them as they were read.
CREATE TABLE repaired_features (
    flight_id VARCHAR,
    signal VARCHAR,
    moment VARCHAR,
    value DOUBLE -- The corrected or imputed moment, or other measure.
);

-- The setting `signals`: which recorded signal a part feels in each position.
CREATE TABLE part_signals (
    part_number VARCHAR,
    signal VARCHAR, -- The name that the setting gives it, which features use.
    position VARCHAR,
    source_signal VARCHAR -- The recorded signal; NULL for a position that the setting leaves out.
);

-- The setting `drivers`: what the user expects to wear a part.
CREATE TABLE named_drivers (
    part_number VARCHAR,
    driver VARCHAR, -- A signal, or words such as `variance of roll_rate`.
    recorded BOOLEAN -- The flights have such a feature.
);

-- Signals whose names make them look like a pair, for part numbers with paired positions and no `signals` yet.
CREATE TABLE signal_pairs (
    part_number VARCHAR,
    left_position VARCHAR, -- The left or first position.
    right_position VARCHAR, -- The right or second position.
    left_signal VARCHAR, -- The left or first signal.
    right_signal VARCHAR -- The right or second signal.
);

-- How alike the 20 best-ranked cumulative features are over a part number's lives: a row for each ordered pair.
CREATE TABLE feature_correlations (
    part_number VARCHAR,
    signal VARCHAR,
    moment VARCHAR,
    other_signal VARCHAR, -- The second feature's signal.
    other_moment VARCHAR, -- The second feature's moment.
    correlation DOUBLE, -- Pearson's, of the cumulative values. All grow with age, so most are near ±1.
    hourly_correlation DOUBLE -- The same of the values over each life's hours, which takes age out.
);

-- Those features in groups that say much the same, by average linkage on their hourly correlation.
CREATE TABLE feature_clusters (
    part_number VARCHAR,
    signal VARCHAR,
    moment VARCHAR,
    rank INTEGER, -- As in feature_ranking.
    cluster INTEGER -- From 1, in the order of each group's best feature. Within one, |correlation| averages 0.8 or more.
);
