"""Measurements on simulated and public data. Each module runs with `python -m benchmarks.NAME`."""
