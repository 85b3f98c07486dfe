-- The parameters of each part number's models.
CREATE TABLE life_models (
    part_number VARCHAR,
    method VARCHAR, -- age, or other_removals.
    parameter VARCHAR, -- For age: shape, scale, and their 5% and 95% posterior bounds.
    value DOUBLE, -- The parameter's value.
    unit VARCHAR
);
