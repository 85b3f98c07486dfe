-- Each life's cumulative features at its end, or so far.
CREATE TABLE life_features (
    part_number VARCHAR,
    serial_number VARCHAR,
    life INTEGER,
    signal VARCHAR,
    moment VARCHAR,
    value DOUBLE -- Σ moment × hours, with unrecorded flying filled in at the aircraft's usual rate.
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
