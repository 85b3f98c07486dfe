-- How far each signal went in each flight, in the signal's unit. A flight without a row is unrecorded.
CREATE TABLE flight_extremes (
    flight_id VARCHAR,
    signal VARCHAR,
    minimum DOUBLE, -- The lowest sample.
    maximum DOUBLE, -- The highest sample.
    travel DOUBLE -- The sum of the steps between samples, up and down alike.
);

-- Fatigue damage and exceedances in each flight. They add up over flights. A flight without a row is unrecorded.
CREATE TABLE flight_measures (
    flight_id VARCHAR,
    signal VARCHAR, -- A signal of hums.fatigue, or a name in hums.exceedances.
    measure VARCHAR, -- damage_3, damage_5 or damage_8 for a signal; count or hours for an exceedance.
    value DOUBLE -- For damage_m, Σ cycles × range^m by rainflow counting (ASTM E1049).
);

-- The unit of each signal that has one, and how each aircraft's recordings were brought to it.
CREATE TABLE signal_units (
    signal VARCHAR,
    unit VARCHAR, -- The unit of the signal's moments, extremes and damage.
    tail_number VARCHAR,
    recorded_as VARCHAR, -- The signal's name in those recordings.
    long_name VARCHAR, -- Its other name, where the recordings give two.
    recorded_unit VARCHAR, -- The unit that those recordings state; NULL where they state none.
    archived BOOLEAN, -- True for flights of which only the moments were kept.
    scale DOUBLE, -- The published value is scale × the recorded value + shift.
    shift DOUBLE, -- See scale.
    path VARCHAR, -- The first of those recordings.
    warning VARCHAR -- Why a person should look; NULL if there is no need.
);
