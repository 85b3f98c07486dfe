-- How the alerts did in the last backtest, for all of a part number's readings and codes together.
FROM backtest_alerts WHERE indicator IS NULL ORDER BY alerts DESC, part_number, method, level;
