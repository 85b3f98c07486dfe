"""A part number's rows of `reads/stays.sql`, as the hazard model takes them."""

import json
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fleetlife.arrays import Bools, Floats, Ints
from fleetlife.history import Unit
from fleetlife.survival.effects import FEW_LEVELS
from fleetlife.survival.hazard_model import ModeFit, fit_hazard_model
from fleetlife.survival.observed import LIFE, SERIAL, TAIL, Clock, Covariates, Levels, Observed, make_clock
from fleetlife.survival.pooling import PooledPrior
from fleetlife.survival.selection import FEWEST_REMOVALS_TO_SEARCH
from fleetlife.survival.weibull import Weibull

FITTING = "fitting"
_STEADYING_DAYS = 5  # at the usual pace, added to a short stay, whose own pace is mostly noise
_ORIGINS = (LIFE, FITTING, "repair", "new")
_UNITS: tuple[Unit, ...] = ("hours", "flights", "days")  # in order of preference
_OF_THE_SERIAL = {SERIAL: "serial_number", "condition": "condition", "batch": "batch", "repairs": "repairs"}
_DATES = {"first fitted": "first_fitted_at", "in service": "life_started_at"}
_OF_THE_PLACE = {"position": "position", TAIL: "tail_number"}
# What goes with the part, and so is not known of its replacement.
OF_THE_PART = (*_OF_THE_SERIAL, *_DATES)


@lru_cache(maxsize=4096)
def _attributes(text: str) -> dict[str, str]:
    return json.loads(text)


def _typed(values: list[str | None]) -> NDArray[Any]:
    """An attribute with many values that are all numbers is a number; any other is a category."""
    if len(set(values)) > FEW_LEVELS:
        try:
            return np.array([np.nan if value is None else float(value) for value in values])
        except ValueError:
            pass
    return np.array(values, dtype=object)


class Stays:
    """Columns are arrays with a value for each stay. Nothing is learnt from the lives that are `held_out`."""

    def __init__(self, table: pd.DataFrame, held_out: Sequence[int] = ()) -> None:
        self._table, self._held_out = table, held_out
        self._columns: dict[str, NDArray[Any]] = {}

    def __len__(self) -> int:
        return len(self._table)

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self._columns:
            self._columns[name] = self._table[name].to_numpy()
        return self._columns[name]

    def words(self, name: str) -> NDArray[Any]:
        """A column of text may have come without a type, if it is all NULL."""
        return self[name] if self[name].dtype.kind == "O" else np.full(len(self), None)

    @property
    def chapter(self) -> str | None:
        return next(iter(Levels.of(self.words("ata")[:1]).names), None)

    @cached_property
    def last_of_each_life(self) -> Ints:
        """In the order of the table `lives`."""
        last = np.zeros(self["life_index"].max() + 1, dtype=int)
        np.maximum.at(last, self["life_index"], np.arange(len(self)))
        return last

    @cached_property
    def unit(self) -> Unit:
        """The first that the records give for half of the stays, and in which most parts that came off had aged."""
        lasted = self["failed"] & (self["days"] > 1)
        for unit in _UNITS:
            ages = self.age_at_start(unit) + self[unit]
            if np.isfinite(ages).mean() >= 0.5 and (ages[lasted] == 0).sum() <= lasted.sum() / 2:
                return unit
        return "days"

    def age_at_start(self, unit: str, origin: str = LIFE) -> Floats:
        if origin == FITTING:
            return np.where(self["is_first"], self[f"{unit}_at_start"], 0.0)
        return self[f"{unit}_at_start" if origin == LIFE else f"{unit}_since_{origin}"]

    def _share(self, unit: str, moment: str) -> Floats:
        return self[f"{moment}_passed" if unit == "days" else f"{moment}_flown"]

    def age_at(self, moment: str, unit: str, origin: str = LIFE) -> Floats:
        """`moment` is entry, exit, last_good or recent; it is held within the time that the log covers."""
        share = np.clip(self._share(unit, moment), self._share(unit, "entry"), self._share(unit, "exit"))
        return self.age_at_start(unit, origin) + self[unit] * share

    @cached_property
    def seen(self) -> Bools:
        """The stays of known age that the removal log saw, or that are still to be seen."""
        covered = (self["exit_passed"] > self["entry_passed"]) | self["failed"] | np.isnat(self["ended_at"])
        return covered & np.isfinite(self.age_at("exit", self.unit)) & ~np.isin(self["life_index"], self._held_out)

    @cached_property
    def dates_are_real(self) -> bool:
        """A table of lives often gives all its removals one date. Then a date of fitting only repeats the age."""
        days = self["ended_at"][self["failed"]].astype("datetime64[D]")
        return bool(len(days) and np.unique(days, return_counts=True)[1].max() <= max(len(days) / 3, 1))

    def _pace(self, unit: str) -> Floats:
        """Mostly that of the stay's last month, which a spell on the ground long before does not touch."""
        flown, days = self[unit][self.seen], self["days"][self.seen]
        fleet = flown.sum() / days.sum() if flown.any() and days.any() else 1.0
        tails = self._tails
        usual = ((tails.totals(flown) + _STEADYING_DAYS * fleet) / (tails.totals(days) + _STEADYING_DAYS))[tails.index]
        month_days = days * (1 - self["last_month_passed"][self.seen])
        month_flown = flown * (1 - self._share(unit, "last_month")[self.seen])
        return (month_flown + _STEADYING_DAYS * usual) / (month_days + _STEADYING_DAYS)

    @cached_property
    def _tails(self) -> Levels:
        return Levels.of(self["tail_number"][self.seen])

    def _units(self) -> Iterator[str]:
        """The usual one, and those that could tell another story."""
        yield self.unit
        failed, usual = self["failed"] & self.seen, self[self.unit][self.seen]
        for unit in _UNITS if failed.sum() >= FEWEST_REMOVALS_TO_SEARCH else ():
            amounts, ages = self[unit][self.seen], self.age_at("exit", unit)
            if unit == self.unit or not np.isfinite(ages[self.seen]).all() or not (amounts.any() and usual.any()):
                continue
            in_step = np.abs(amounts / amounts.sum() - usual / usual.sum()).sum() < 0.01
            nominal = np.unique(ages[failed], return_counts=True)[1].max() > failed.sum() / 2
            impossible = unit == "days" and (self["hours"][self.seen] > 24 * (amounts + 1)).mean() > 0.05
            if not (in_step or nominal or impossible):
                yield unit

    def _clocks(self) -> Iterator[Clock]:
        starts: dict[str, Floats] = {}
        for origin in _ORIGINS:
            start = self.age_at_start(self.unit, origin)[self.seen]
            differs = all(
                (np.abs(start - other) > 1e-3).sum() >= FEWEST_REMOVALS_TO_SEARCH for other in starts.values()
            )
            if differs and np.isfinite(start).all():
                starts[origin] = start
        for unit in self._units():
            pace = self._pace(unit)
            for origin in starts:
                entry, sound, end = (self.age_at(at, unit, origin)[self.seen] for at in ("entry", "last_good", "exit"))
                if np.isfinite(end).all():
                    yield make_clock(unit, origin, (entry, sound, end), pace, self["failed"][self.seen])

    @cached_property
    def covariates(self) -> Covariates:
        columns = {name: self.words(column) for name, column in (_OF_THE_SERIAL | _OF_THE_PLACE).items()}
        columns["repairs"] = self["repairs"]
        if self.dates_are_real:
            columns |= {name: self[column] for name, column in _DATES.items()}
            if (columns["in service"] == columns["first fitted"]).all():
                del columns["in service"]
        kinds = Levels.of(self.words("attributes"))
        described = [*map(_attributes, kinds.names), {}]
        for name in sorted({name for attributes in described for name in attributes}):
            values = _typed([attributes.get(name) for attributes in described])
            columns[f"{TAIL} {name}" if name in columns or name in _DATES else name] = values[kinds.index]
        return columns

    @cached_property
    def observed(self) -> Observed:
        covariates = {name: column[self.seen] for name, column in self.covariates.items()}
        return Observed(tuple(self._clocks()), self["failed"][self.seen], covariates)

    def before_lately(self) -> "Stays":
        """As if the log had ended 90 days sooner."""
        earlier = Stays(self._table, self._held_out)
        earlier._columns = {name: self[name] & ~self["failed_lately"] for name in ("failed", "excluded", "infant")}
        for share in ("flown", "passed"):
            earlier._columns[f"exit_{share}"] = np.clip(
                self[f"recent_{share}"], self[f"entry_{share}"], self[f"exit_{share}"]
            )
        earlier.covariates, earlier.unit = self.covariates, self.unit
        return earlier

    def fit(self, prior: PooledPrior, stated: Weibull | None) -> list[ModeFit]:
        """The hazard model's modes; none without evidence. `stated` is the settings' prior, in hours."""
        if not self.seen.any():
            return []
        codes, excluded = Levels.of(self.words("failure_code")[self.seen]), self["excluded"][self.seen]
        return fit_hazard_model(self.observed, codes, excluded, prior, stated if self.unit == "hours" else None)

    def for_pooling(self) -> Observed:
        """Without the removals for excluded codes."""
        return self.observed.counting(self.observed.failed & ~self["excluded"][self.seen])
