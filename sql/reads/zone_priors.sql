-- The prior that each part number's hazard zone was fitted with.
SELECT part_number, round(ln(prior_shape), 1) AS log_shape, prior_log_sd AS sd FROM wear_zones WHERE lenders > 0;
