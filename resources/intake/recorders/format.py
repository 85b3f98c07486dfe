"""What sets one recorder's files apart from generic HUMS text."""

from collections.abc import Callable
from dataclasses import dataclass

from fleetlife.arrays import Floats

Signals = dict[str, Floats]


@dataclass(frozen=True)
class Recorder:
    """The defaults are the generic format."""

    recognises: Callable[[str], bool] = lambda opening: True  # given the lines above the header, and the header
    date_order: str | None = None
    in_utc: bool = False
    steady_rate: bool = False  # its samples count alike, however its clock stutters
    ends_mid_line: bool = False  # as a rule, so it is worth no warning
    clean: Callable[[Signals], Signals] = lambda signals: signals
    needs: tuple[str, ...] = ()  # the signals that `clean` and `ground_run` look at
    ground_run: Callable[[Signals], str | None] = lambda signals: None  # the reason, if it is one
