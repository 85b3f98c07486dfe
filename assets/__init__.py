"""Dagster assets and checks, a module a stage."""
