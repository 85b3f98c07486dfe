"""ForeFlight track logs: two lines that sum the flight up, then the track in Unix time."""

import numpy as np

from resources.intake.recorders.format import Recorder, Signals

_UNKNOWN_WHEN_NEGATIVE = ("Course", "Speed", "Horizontal Error", "Vertical Error")


def _clean(signals: Signals) -> Signals:
    return {
        name: np.where(signals[name] < 0, np.nan, signals[name]) for name in _UNKNOWN_WHEN_NEGATIVE if name in signals
    }


FOREFLIGHT = Recorder(recognises=lambda opening: "Derived Origin" in opening, clean=_clean)
