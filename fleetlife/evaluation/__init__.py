"""How good forecasts are: metrics, and trials on the past."""
