"""Dagster definitions, jobs, schedules and the command line."""
