"""Fault trees, solved exactly."""
