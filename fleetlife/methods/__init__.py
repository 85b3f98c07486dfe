"""The forecasting methods. `registry` lists them, and `base` says what one is."""
