-- The main scores of the replay, a row for each part number and method.
SELECT part_number, method, forecasts, wear_out_removals, unit,
    min(value) FILTER (WHERE metric = 'pinball_loss' AND wear_out_removals > 0) AS loss,
    min(value) FILTER (WHERE metric = 'interval_coverage' AND wear_out_removals > 0) AS coverage,
    min(value) FILTER (WHERE metric = 'alpha_lambda_accuracy' AND parameter IS NULL) AS within
FROM backtest_scores WHERE scheme LIKE 'replay%' GROUP BY 1, 2, 3, 4, 5, scheme
QUALIFY scheme = min(scheme) OVER (PARTITION BY part_number)
ORDER BY part_number, coalesce(list_position(['chosen', 'others', 'usage', 'age', 'paper'], method), 2), method, unit;
