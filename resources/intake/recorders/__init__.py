"""Recorder formats. A new one is a `Recorder`, listed here or named by an entry point of another package."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points

from resources.intake.recorders.avidyne import AVIDYNE
from resources.intake.recorders.dynon import SKYVIEW
from resources.intake.recorders.engine_monitors import CGR, JPI
from resources.intake.recorders.foreflight import FOREFLIGHT
from resources.intake.recorders.format import Column, Recorder
from resources.intake.recorders.garmin import GARMIN
from resources.intake.recorders.xplane import XPLANE

__all__ = ["ENTRY_POINT_GROUP", "RECORDERS", "Column", "Recorder", "added_recorders", "all_recorders"]

ENTRY_POINT_GROUP = "fleetlife.recorders"
# The first that recognises a file reads it; the last is generic HUMS text.
RECORDERS = (GARMIN, AVIDYNE, SKYVIEW, CGR, JPI, FOREFLIGHT, XPLANE, Recorder())


@cache
def _entry_points() -> list[EntryPoint]:
    return sorted(entry_points(group=ENTRY_POINT_GROUP), key=lambda entry: entry.name)


def added_recorders() -> list[str]:
    """The name and version of each that another package adds. When they change, recordings are read again."""
    return [f"{entry.name} {entry.dist.version if entry.dist else ''}" for entry in _entry_points()]


def _load(entry: EntryPoint) -> Recorder:
    """A broken package is no verdict on a file, so its error is not `Unreadable`."""
    try:
        recorder = entry.load()
    except Exception as error:
        raise RuntimeError(f"the recorder {entry.name} ({entry.value}) cannot be loaded: {error}") from error
    if not isinstance(recorder, Recorder):
        raise TypeError(f"the recorder {entry.name} ({entry.value}) is not a Recorder")
    return recorder


@cache
def all_recorders() -> tuple[Recorder, ...]:
    """Those of other packages come first."""
    return (*map(_load, _entry_points()), *RECORDERS)
