-- The last backtest's forecasts for whole aircraft, beside what followed.
SELECT parameter AS days, max(forecasts) AS forecasts,
    max(value) FILTER (metric = 'groundings_foreseen') AS foreseen, max(value) FILTER (metric = 'groundings_seen') AS seen
FROM backtest_scores WHERE scheme = 'fleet' AND metric LIKE 'groundings%' GROUP BY parameter ORDER BY parameter;
