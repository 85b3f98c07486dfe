-- The main scores of the replay, a row for each part number and method.
SELECT part_number, method, forecasts, wear_out_removals, unit,
    min(value) FILTER (WHERE metric = 'pinball_loss'),
    min(value) FILTER (WHERE metric = 'interval_coverage'),
    min(value) FILTER (WHERE metric = 'alpha_lambda_accuracy' AND parameter IS NULL)
FROM backtest_scores WHERE scheme = 'replay' GROUP BY 1, 2, 3, 4, 5
ORDER BY part_number, list_position(['chosen', 'usage', 'age', 'paper'], method), unit;
