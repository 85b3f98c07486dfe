"""What a forecasting method is. One that follows a part's own readings starts from `condition.method` instead."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, ClassVar, Generic, Protocol, TypeVar

import numpy as np
import pandas as pd

from fleetlife.arrays import Bools, generator_for
from fleetlife.history import Flights, Lives
from fleetlife.methods.forecasts import Flags, PartForecaster
from fleetlife.methods.precursors.feeds import Feeds
from fleetlife.settings import Section
from fleetlife.status import Status

AUTO = "auto"
Model = TypeVar("Model")


class Records(Protocol):
    """A fleet's records. Each is loaded when first asked for, and once."""

    def table(self, name: str, part_number: str) -> pd.DataFrame:
        """The part number's rows of the query `sql/reads/<name>.sql`. `life_table` has a row for each life."""

    def flights(self, until: datetime | None = None) -> Flights: ...

    def lives(self, part_number: str, until: datetime | None = None) -> Lives:
        """With their flying. In the order of `life_table`, less those that began after `until`."""

    def increment_pools(self) -> Any: ...

    def readings(self, part_number: str) -> Any:
        """None for a part number that has none."""

    def feeds(self) -> Feeds:
        """The events, and the sudden changes in readings."""

    def signal_model(self, part_number: str) -> Any: ...


@dataclass(frozen=True)
class FitInputs:
    """All that is known of one part number."""

    part_number: str
    settings: Any  # its keys of fleet.toml, those of every method included
    records: Records
    seed: int = 0
    particles: int = 1000
    held_out: tuple[int, ...] = ()  # rows of `lives` that a fit must not see, since they will test it

    @property
    def lives(self) -> pd.DataFrame:
        return self.records.table("life_table", self.part_number)

    @property
    def learn_from(self) -> Bools:
        """For each row of `lives`."""
        return ~np.isin(np.arange(len(self.lives)), self.held_out)

    def generator(self, purpose: str) -> np.random.Generator:
        return generator_for(self.seed, purpose, self.part_number)


@dataclass(frozen=True)
class Layer:
    """One method of those that forecast a part number."""

    method: str
    weight: float = 1.0  # the share of paths that it gives; the layers after it give the rest
    flags: Flags = ()  # of the parts that it forecasts


@dataclass(frozen=True)
class MethodChoice:
    """Each part is forecast by the first of `layers` that can serve it. The last is the life model."""

    layers: tuple[Layer, ...] = ()
    reason: str = ""

    def among(self, methods: Sequence["ForecastMethod[Any]"]) -> str:
        """The name of the first layer that is one of those methods; empty if none is."""
        names = {method.name for method in methods}
        return next((layer.method for layer in self.layers if layer.method in names), "")


@dataclass(frozen=True)
class Verdict:
    reason: str  # for the whole choice so far
    method: str | None = None  # goes before those chosen so far
    weight: float = 1.0
    flags: Flags = ()  # of the parts that are left to those chosen so far
    displaces: tuple[str, ...] = ()  # those chosen so far that are no longer used
    scores: Mapping[str, float] = field(default_factory=dict)  # for the table method_scores
    columns: Mapping[str, float] = field(default_factory=dict)  # for the table method_choices


class Cache(Protocol):
    def __call__(self, kind: type[Model], key: Sequence[Any], work: Callable[[], Model]) -> Model:
        """What `work` gave for this part number, unless the arrays and values in `key` have changed since."""


@dataclass(frozen=True)
class Candidates:
    """The methods that share a judge and could be fitted, and what they must beat."""

    inputs: FitInputs
    methods: Sequence["ForecastMethod[Any]"]
    models: Mapping[str, Any]  # of every method that could be fitted
    so_far: MethodChoice
    incumbents: Sequence["ForecastMethod[Any]"]  # the methods of `so_far`
    cached: Cache


class ForecastMethod(Generic[Model]):
    """Its class's docstring describes its asset. A model is a frozen dataclass of arrays and numbers."""

    name: ClassVar[str]
    model: type[Model]
    settings: ClassVar[type[Section]] = Section  # its keys under [parts."NUMBER"]
    reads: ClassVar[tuple[str, ...]] = ("lives",)  # the assets whose results its fit reads
    lack: ClassVar[Flags] = (Status.NO_EVIDENCE,)  # where the settings ask for it and it cannot be fitted
    nightly: ClassVar[bool] = True  # if False, it is only a yardstick in the backtest

    @property
    def asset(self) -> str:
        return f"{self.name}_models"

    @staticmethod
    def judge(candidates: Candidates) -> Verdict:
        """For `auto`. Methods that have the same judge compete; by this one, a method is used only if asked for."""
        return Verdict(candidates.so_far.reason)

    def tried(self, inputs: FitInputs) -> bool:
        return inputs.settings.method in (AUTO, self.name)

    def prepare(self, fleet: Sequence[FitInputs]) -> "ForecastMethod[Model]":
        """The method with whatever it learns across part numbers, before any is fitted."""
        return self

    def fit(self, inputs: FitInputs, rng: np.random.Generator) -> Model:
        """Raises `TooLittleData`, saying what it lacks."""
        raise NotImplementedError

    def fit_key(self, inputs: FitInputs) -> Sequence[Any] | None:
        """For a costly fit: all that it depends on, so that it is kept until any of that changes."""
        return None

    def forecaster(self, model: Model, inputs: FitInputs) -> PartForecaster:
        raise NotImplementedError

    def alert_levels(self, chosen: bool) -> Mapping[str, float]:
        """The health index at which each level of alert is raised, where it is the part number's method or not."""
        return {}
