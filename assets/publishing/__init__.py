"""The warehouse, the report and the backtest."""
