-- The parameters of each part number's models.
CREATE TABLE life_models (
    part_number VARCHAR,
    method VARCHAR, -- age, or other_removals.
    parameter VARCHAR, -- For age: shape, scale, and their 5% and 95% posterior bounds.
    value DOUBLE, -- The parameter's value.
    unit VARCHAR
);

-- What the hazard model says of each part number as a whole.
CREATE TABLE part_reliability (
    part_number VARCHAR,
    ata VARCHAR, -- Its ATA chapter, where the register gives one.
    unit VARCHAR,
    pattern VARCHAR, -- random, early, wear_out or bathtub; unknown with too few removals.
    wears_out BOOLEAN, -- Its removal rate credibly rises with age, so replacing it early can help.
    removals INTEGER, -- Unscheduled removals of every cause while the removal log ran.
    b10 DOUBLE, -- The age, in unit, by which a tenth have come off for any cause.
    b10_p05 DOUBLE, -- The lower end of its 90% interval.
    b10_p95 DOUBLE, -- The upper end of its 90% interval.
    mtbur_hours DOUBLE, -- Flying hours for each unscheduled removal while the log ran.
    no_fault_share DOUBLE, -- The share of coded removals whose code says that no fault was found.
    recent_removals INTEGER, -- Removals in the last 90 days that the log covers.
    recent_expected DOUBLE, -- Removals that the model expects in those days.
    verdict VARCHAR, -- as_modelled, worse_than_model or better_than_model; NULL where it cannot be checked.
    borrowed BOOLEAN -- Its model leans on the fleet's other part numbers.
);

-- What the hazard model found, in plain words.
CREATE TABLE life_findings (
    part_number VARCHAR,
    rank INTEGER, -- The order in which to read them, from 1.
    kind VARCHAR, -- pattern, mode, clock, restoration, effect, rogues, poor_fit, borrowed or check.
    subject VARCHAR, -- The failure code, or what an effect goes by, such as position or base.
    life_ratio DOUBLE, -- For an effect: how long such parts last beside the others.
    finding VARCHAR -- The finding as a sentence.
);

-- The laws whose hazards add up to each part number's model: a row for each group of parts that differs.
CREATE TABLE life_laws (
    part_number VARCHAR,
    mode VARCHAR, -- The failure code that the law is for; `all`, `other codes` or `excluded codes` for several.
    parts VARCHAR, -- The group, such as `base D`; `all` where none differs, and `others` for the rest.
    law VARCHAR, -- weibull or lognormal.
    unit VARCHAR,
    removals DOUBLE, -- The removals that the law accounts for in this group.
    shape DOUBLE, -- The Weibull shape, or 1 over the standard deviation of log life.
    shape_p05 DOUBLE, -- The lower end of its 90% interval.
    shape_p95 DOUBLE, -- The upper end of its 90% interval.
    scale DOUBLE, -- The Weibull scale, or the lognormal median, in unit.
    scale_p05 DOUBLE, -- The lower end of its 90% interval.
    scale_p95 DOUBLE -- The upper end of its 90% interval.
);

-- The share removed by each age, as fitted and as seen, for Weibull plots.
CREATE TABLE life_curves (
    part_number VARCHAR,
    kind VARCHAR, -- all (every cause and part), mode (one failure mode alone) or group (one group of parts).
    curve VARCHAR, -- `all`, the mode or the group.
    unit VARCHAR,
    age DOUBLE, -- The age, in unit.
    share_removed DOUBLE, -- By the model, 0 to 1.
    share_p05 DOUBLE, -- The lower end of its 90% interval.
    share_p95 DOUBLE, -- The upper end of its 90% interval.
    share_seen DOUBLE -- By Kaplan-Meier; NULL outside the ages at which parts have come off.
);

-- Serials that have come off much sooner than others, time after time.
CREATE TABLE rogue_serials (
    part_number VARCHAR,
    serial_number VARCHAR,
    probability DOUBLE, -- The chance that it is a rogue; listed from 0.5.
    removals INTEGER, -- Its unscheduled removals.
    expected_removals DOUBLE, -- What an ordinary serial would have had in the same flying.
    installed BOOLEAN -- It is on an aircraft now.
);
