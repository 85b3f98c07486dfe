-- The last backtest's scores. Empty until `fleetlife backtest` has run.
CREATE TABLE backtest_scores (
    as_of TIMESTAMP,
    scheme VARCHAR,
    part_number VARCHAR,
    method VARCHAR, -- chosen (what the night would have published), paper, or one method.
    unit VARCHAR,
    metric VARCHAR, -- The score's name.
    parameter DOUBLE, -- Its horizon, risk level, interval or λ; NULL for a score over all.
    value DOUBLE, -- The score; NULL where no part was followed far enough.
    forecasts INTEGER, -- Forecasts scored, censored ones too.
    wear_out_removals INTEGER
);

-- The forecasts of the last backtest, and what followed each.
CREATE TABLE backtest_forecasts (
    scheme VARCHAR,
    as_of TIMESTAMP,
    part_number VARCHAR,
    serial_number VARCHAR,
    life INTEGER,
    method VARCHAR, -- As in backtest_scores.
    unit VARCHAR,
    age DOUBLE, -- The part's age at the forecast, in that unit.
    remaining_p05 DOUBLE, -- The forecast's 5% quantile, in that unit.
    remaining_p50 DOUBLE, -- Its median.
    remaining_p95 DOUBLE, -- Its 95% quantile.
    observed DOUBLE, -- How much longer the life went on.
    wore_out BOOLEAN, -- It then ended in wear-out; otherwise it is censored.
    risk_at_end DOUBLE -- The forecast risk at that point; uniform over wear-outs if forecasts are honest.
);

-- How well the last backtest's projections foresaw the growth of the selected features.
CREATE TABLE backtest_projections (
    part_number VARCHAR,
    method VARCHAR, -- usage, on each aircraft's own missions; or paper, on the fleet's.
    flights_ahead DOUBLE,
    mean_relative_error DOUBLE, -- Mean of |projected − true| / |true| growth.
    cone_coverage DOUBLE, -- The share of true values inside the 95% cone.
    projections INTEGER -- Dates × aircraft × features that could be checked.
);

-- How the alerts did in the last backtest. Each was raised by models fitted before it; periods without any are left out.
CREATE TABLE backtest_alerts (
    part_number VARCHAR,
    method VARCHAR,
    level VARCHAR, -- warning or alarm.
    indicator VARCHAR, -- The reading or code that raised them; NULL for all together.
    alerts INTEGER, -- Alerts raised. Some still stand, or were ended by a scheduled removal.
    followed INTEGER, -- Those that stood until an unscheduled removal.
    false_alerts INTEGER, -- Those that cleared with the part still on.
    precision DOUBLE, -- followed / (followed + false_alerts).
    removals INTEGER, -- Unscheduled removals in those periods.
    caught INTEGER, -- Those at which such an alert stood.
    share_caught DOUBLE, -- caught / removals.
    lead_days_p10 DOUBLE, -- Nine in ten of those caught had at least this many days' notice.
    lead_days_p50 DOUBLE -- The median notice, in days.
);
