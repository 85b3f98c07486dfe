"""A method that follows a part's own readings. It gives `learn`; the contest, forecasts and alerts come from here."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar, TypeVar

import numpy as np

from fleetlife.methods.base import AUTO, Candidates, FitInputs, ForecastMethod, Verdict
from fleetlife.methods.condition.contest import FEWEST_REMOVALS, Contest, hold_contest, winner
from fleetlife.methods.condition.series import ConditionMethod, ConditionModel, Curve, Readings, Series, TooLittleData
from fleetlife.methods.condition.settings import Direction, ReadingKeys
from fleetlife.methods.forecasts import Forecasts, PartForecaster, Parts, part_by_part
from fleetlife.settings import Section
from fleetlife.status import Status

Model = TypeVar("Model", bound=ConditionModel)
FAILED_INDEX = 1.0
_CONTEST_PARTICLES = 300
_RECIPE = 2  # raise it when a kept fit or contest would come out differently


def stated_threshold(inputs: FitInputs) -> tuple[float, float] | None:
    threshold = inputs.settings.threshold
    return (threshold.mean, threshold.sd) if threshold else None


def stated_direction(inputs: FitInputs) -> Direction | None:
    return inputs.settings.threshold.direction if inputs.settings.threshold else None


def _key(lives: Readings) -> list[Any]:
    arrays = [array for series in lives.series for array in vars(series).values()]
    return [_RECIPE, lives.unit, lives.indicators, lives.end, lives.wore_out, lives.entry, *arrays]


class ReadingForecaster(PartForecaster):
    def __init__(self, name: str, method: ConditionMethod) -> None:
        self.name, self.method, self.unit = name, method, method.unit

    def forecast(self, parts: Parts) -> Forecasts:
        if parts.passed is None:
            return part_by_part(self.method, self.name, parts, parts.life)
        ages, whole = parts.age_in(self.unit), self.method.series[parts.life[0]]
        earlier = replace(self.method, series=[whole and whole.until(age) for age in ages], age=ages)
        return part_by_part(earlier, self.name, parts, np.arange(len(parts)))


def _contest(candidates: Candidates) -> Contest | None:
    """On the records up to the last wear-out removal, so that the choice stands until the next one arrives."""
    inputs = replace(candidates.inputs, particles=_CONTEST_PARTICLES)
    found = inputs.records.readings(inputs.part_number)
    lives, rows = found.until(found.last_removal)
    if lives.removals < FEWEST_REMOVALS:
        return None
    rivals = (method.rival(inputs, lives, rows) for method in candidates.incumbents if hasattr(method, "rival"))
    rival, rival_key = next(rivals, (None, ()))
    rng = inputs.generator("contest")
    methods = [method for method in candidates.methods if isinstance(method, ReadingMethod)]
    fits = {method.name: partial(method.learn, inputs=inputs, rng=rng) for method in methods}
    stated = (
        inputs.records.signal_model(inputs.part_number),
        inputs.settings.model_dump_json(exclude={"spares", "costs"}),
    )
    key = [*_key(lives), list(fits), *rival_key, *stated, found.damage_records]
    return candidates.cached(Contest, key, lambda: hold_contest(lives, fits, rng, rival))


class ReadingMethod(ForecastMethod[Model]):
    settings: ClassVar[type[Section]] = ReadingKeys
    reads = ("readings",)
    lack = (Status.TOO_FEW_READINGS,)
    always_tried: ClassVar[bool] = True  # by `auto`; otherwise only where it is stated
    costly: ClassVar[bool] = False  # fitted to the records up to the last wear-out, and kept until the next

    def learn(self, readings: Readings, inputs: FitInputs, rng: np.random.Generator) -> Model:
        """From these lives alone. Raises `TooLittleData`."""
        raise NotImplementedError

    def stated(self, inputs: FitInputs) -> bool:
        """The settings give its model, so it can serve with no removal to score it."""
        return False

    @staticmethod
    def judge(candidates: Candidates) -> Verdict:
        if not candidates.methods:
            return Verdict(candidates.so_far.reason)
        methods = [method for method in candidates.methods if isinstance(method, ReadingMethod)]
        stated, contest = [method.name for method in methods if method.stated(candidates.inputs)], _contest(candidates)
        best, reason = winner(contest, stated, candidates.so_far.reason)
        return Verdict(reason, best, scores=contest.scores if contest else {})

    def tried(self, inputs: FitInputs) -> bool:
        if inputs.records.readings(inputs.part_number) is None:
            return False
        # A stated limit is watched even where the settings ask for another method.
        asked = inputs.settings.method
        return asked == self.name or self.stated(inputs) or (asked == AUTO and self.always_tried)

    def _lives(self, inputs: FitInputs) -> Readings:
        if (found := inputs.records.readings(inputs.part_number)) is None:
            raise TooLittleData("there are no readings")
        lives, rows = found.until(found.last_removal if self.costly else None)
        return lives[np.flatnonzero(inputs.learn_from[rows])]

    def fit(self, inputs: FitInputs, rng: np.random.Generator) -> Model:
        return self.learn(self._lives(inputs), inputs, rng)

    def fit_key(self, inputs: FitInputs) -> Sequence[Any] | None:
        return _key(self._lives(inputs)) if self.costly else None

    def forecaster(self, model: Model, inputs: FitInputs) -> PartForecaster:
        found = inputs.records.readings(inputs.part_number)
        return ReadingForecaster(self.name, ConditionMethod(model, found.unit, found.series, found.age))

    def alert_levels(self, chosen: bool) -> Mapping[str, float]:
        return {"alarm": FAILED_INDEX} if chosen else {}

    def curves(self, model: Model, series: Series) -> list[Curve]:
        """What it can draw over age for an installed part, beyond its history."""
        return []


def alerting_methods(fitted: Sequence[ReadingMethod[Any]], chosen: str, inputs: FitInputs) -> list[ReadingMethod[Any]]:
    """The chosen method; and a limit that the settings state is watched, whichever method forecasts the part."""
    alerting = [method for method in fitted if method.name == chosen]
    if not any(method.stated(inputs) for method in alerting):
        alerting += [method for method in fitted if method.stated(inputs)][:1]
    return alerting
