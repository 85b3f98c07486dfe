"""Cumulative features and their hazard zones."""
