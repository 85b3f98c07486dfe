"""Failures that the user can mend. They are shown without a traceback."""


class FleetError(Exception):
    exit_code = 1


class SettingsError(FleetError):
    """Bad settings, a bad fault tree or bad usage. Nothing has been changed."""

    exit_code = 2


class NightHeld(FleetError):
    """The audit found a large loss, so nothing was published. Its notice has been sent."""


class StoreDamaged(FleetError):
    """DuckDB found the store, or a copy of it, corrupt."""
