"""What sets one recorder's files apart from generic HUMS text."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fleetlife.arrays import Floats

Signals = Mapping[str, Floats]
Rows = Sequence[Sequence[str]]


class Column(NamedTuple):
    name: str
    unit: str | None = None  # as the file writes it
    long_name: str | None = None  # a second name, which settings may use too


@dataclass(frozen=True)
class Recorder:
    """The defaults are the generic format."""

    # Given the text of the header and of the lines above it.
    recognises: Callable[[str], bool] = lambda opening: True
    # For a binary format: the file as delimited text, or None if the file is not of this format.
    decode: Callable[[bytes], bytes | None] = lambda data: None

    # The headers that hold timestamp, date, elapsed, tail_number or altitude, where the usual names miss them.
    roles: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # Given the columns as the generic format reads them, and the rows between the header and the samples.
    columns: Callable[[list[Column], Rows], list[Column]] = lambda columns, below: columns
    # More of `start` and `tail_number`, from the lines above the header.
    facts: Callable[[str], Mapping[str, str]] = lambda opening: {}
    tail_in_name: str | None = None  # a regular expression with one group; it serves if nothing else names the tail

    date_order: str | None = None  # the only one that it writes
    usual_date_order: str | None = None  # it yields to the dates themselves, and to date_order under [hums]
    in_utc: bool = False
    session_clock: str | None = None  # the header of the seconds since power came on
    steady_rate: bool = False  # its samples count alike, however its clock stutters

    ends_mid_line: bool = False  # as a rule, so it is worth no warning
    short_rows: bool = False  # it leaves off empty cells at the end of a row
    clean: Callable[[Signals], Signals] = lambda signals: {}  # the signals to replace; NaN is a missing sample
    needs: tuple[str, ...] = ()  # the signals that `clean` and `ground_run` look at
    ground_run: Callable[[Signals], str | None] = lambda signals: None  # the reason, if it is one
