-- Which method each part number uses, and why.
CREATE TABLE method_choices (
    part_number VARCHAR,
    method VARCHAR, -- The condition-based method, or else the one with most weight; NULL where there is no evidence.
    usage_weight DOUBLE, -- Where no condition-based method serves, the share of paths that usage gives; age gives the rest.
    age_score DOUBLE, -- Cross-validated log score of age; higher is better.
    usage_score DOUBLE, -- Cross-validated log score of usage.
    reason VARCHAR -- The choice in words.
);

-- The condition-based methods that were tried for each part number, beside what they had to beat.
CREATE TABLE method_scores (
    part_number VARCHAR,
    method VARCHAR,
    log_score DOUBLE, -- Cross-validated over lives; higher is better. NULL where it was not scored.
    reason VARCHAR -- Why it could not be fitted.
);
