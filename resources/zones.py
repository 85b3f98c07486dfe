"""Time zones from one source, Python's `zoneinfo`. DuckDB and Arrow have rules of their own, which differ for some."""

from dataclasses import dataclass
from datetime import datetime
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

Moments = NDArray[np.datetime64]
Seconds = NDArray[np.int64]
# No zone has changed its clocks twice within a period. sql/workbench.sql has the same length.
_PERIOD_SECONDS = 6 * 86_400
_PERIODS = 6_100  # from 1970 to 2070; before and after, the clocks are taken not to change
_NEVER = 999_999_999_999


@dataclass(frozen=True)
class Zone:
    """A zone's clock changes. `offsets[n]` holds until `changes[n]`, and the last one from then on."""

    changes: Seconds  # UTC, since 1970
    offsets: Seconds  # ahead of UTC

    def _wall_clock_changes(self, *, later: bool) -> Seconds:
        """The last of the times that a change skips or repeats; with `later`, the first."""
        return self.changes + (np.minimum if later else np.maximum)(self.offsets[:-1], self.offsets[1:])

    def to_local(self, utc: Moments) -> Moments:
        period = np.searchsorted(self.changes, _seconds(utc), side="right")
        return utc + self.offsets[period].astype("m8[s]")

    def to_utc(self, wall_clock: Moments, *, later: bool = False) -> Moments:
        """A time that occurs twice is the first, or with `later` the second. One that is skipped is the change."""
        period = np.searchsorted(self._wall_clock_changes(later=later), _seconds(wall_clock), side="right")
        utc = wall_clock - self.offsets[period].astype("m8[s]")
        if not self.changes.size:
            return utc
        bounds = np.concatenate([[-(2**33)], self.changes, [2**33]]).astype("M8[s]")
        began, ended = bounds[period], bounds[period + 1]
        skipped_early = (period > 0) & (utc < began)
        skipped_late = (period < self.changes.size) & (utc > ended)
        return np.where(skipped_early, began, np.where(skipped_late, ended, utc))

    def sql_variables(self) -> dict[str, str]:
        """What the macros `to_local` and `to_utc` look a moment up in: text, since DuckDB is slow to bind a long list.

        Each period has 24 characters: the next change in 12, and the offsets before and after it in 6 each.
        """
        starts = np.arange(_PERIODS if self.changes.size else 1) * _PERIOD_SECONDS
        offsets = [*self.offsets.tolist(), 0]
        variables = {}
        for name, changes in {"utc_clock": self.changes, "wall_clock": self._wall_clock_changes(later=False)}.items():
            entries = [
                f"{change:12}{offsets[number]:6}{offsets[number + 1]:6}"
                for number, change in enumerate([*changes.tolist(), _NEVER])
            ]
            variables[f"{name}_changes"] = "".join(entries[number] for number in np.searchsorted(changes, starts))
        return variables


def _seconds(moments: Moments) -> Seconds:
    return moments.astype("M8[s]").astype(np.int64)


@cache
def zone(name: str) -> Zone:
    """`zoneinfo` does not list a zone's changes, so each is found by bisection."""
    rules = ZoneInfo(name)
    if (fixed := rules.utcoffset(None)) is not None:
        return Zone(np.array([], np.int64), np.array([fixed.total_seconds()], np.int64))

    def offset(moment: int) -> int:
        ahead = datetime.fromtimestamp(moment, rules).utcoffset()
        return int(ahead.total_seconds()) if ahead else 0

    changes, offsets = [], [offset(0)]
    for after in range(0, _PERIODS * _PERIOD_SECONDS, _PERIOD_SECONDS):
        if offset(after) == offsets[-1]:
            continue
        before = after - _PERIOD_SECONDS
        while after - before > 1:
            middle = (before + after) // 2
            before, after = (middle, after) if offset(middle) == offsets[-1] else (before, middle)
        changes.append(after)
        offsets.append(offset(after))
    return Zone(np.array(changes, np.int64), np.array(offsets, np.int64))
