"""Recorder formats. A new one is a module that makes a `Recorder`, and an entry here."""

from resources.intake.recorders.avidyne import AVIDYNE
from resources.intake.recorders.format import Recorder
from resources.intake.recorders.garmin import GARMIN

# The first that recognises a file reads it; the last is generic HUMS text.
RECORDERS = (GARMIN, AVIDYNE, Recorder())
