"""The `precursors` method in the engine."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from fleetlife.methods.age.method import stays_of
from fleetlife.methods.base import Candidates, FitInputs, ForecastMethod, Verdict
from fleetlife.methods.condition.method import ReadingMethod
from fleetlife.methods.forecasts import PartForecaster
from fleetlife.methods.precursors.alerts import alert_spells
from fleetlife.methods.precursors.feeds import Feed
from fleetlife.methods.precursors.forecaster import PrecursorForecaster
from fleetlife.methods.precursors.histories import Histories
from fleetlife.methods.precursors.model import PrecursorFit, Study

_STRONG_BRIER_RATIO = 0.8  # to that of age, at the best horizon


def _feeds(inputs: FitInputs) -> dict[str, Feed]:
    return inputs.records.feeds().of(inputs.part_number)


def _histories(inputs: FitInputs) -> Histories:
    stays = inputs.records.table("stays", inputs.part_number)
    life = inputs.lives["life"].to_numpy()[stays["life_index"]]
    return Histories.of(stays.assign(life=life), inputs.records.feeds().as_of)


def _over_readings(candidates: Candidates, model: PrecursorFit, verdict: Verdict) -> Verdict:
    """A part's own readings must not count twice: here, and in a method of readings that has learnt from them."""
    inputs, feeds = candidates.inputs, _feeds(candidates.inputs)
    of_readings = (method for method in candidates.incumbents if isinstance(method, ReadingMethod))
    rivals = tuple(method.name for method in of_readings if not method.stated(inputs))
    own = [found for found in model.precursors if feeds[found.feed].level == "life"]
    if not rivals or not own:
        return verdict
    usual = any(2 * found.caught >= found.removals for found in model.precursors)
    if not usual or model.scores.brier_ratio.min() > _STRONG_BRIER_RATIO:
        return Verdict(f"{candidates.so_far.reason} Sudden changes in the readings add little to that.")
    only_steps = not any(feed.gradual for feed in feeds.values())
    return Verdict(model.verdict, verdict.method, displaces=rivals) if only_steps else verdict


class Precursors(ForecastMethod[PrecursorFit]):
    """For each part number, the messages and sudden changes that come before removals, and how far to trust them."""

    name = "precursors"
    model = PrecursorFit
    reads = ("lives", "readings")
    lack = ()

    @property
    def asset(self) -> str:
        return "precursor_models"

    @staticmethod
    def judge(candidates: Candidates) -> Verdict:
        so_far = candidates.so_far.reason
        if not candidates.methods:
            return Verdict(so_far)
        model: PrecursorFit = candidates.models[Precursors.name]
        if not model.scores.convincing:
            return Verdict(f"{so_far} {model.verdict}")
        verdict = Verdict(f"{model.verdict} Beyond their reach: {so_far}", Precursors.name)
        return _over_readings(candidates, model, verdict)

    def tried(self, inputs: FitInputs) -> bool:
        return super().tried(inputs) and bool(_feeds(inputs))

    def _study(self, inputs: FitInputs) -> Study:
        stays = _histories(inputs)
        return Study.of(_feeds(inputs), stays[inputs.learn_from[stays.life]], inputs.records.feeds().as_of)

    def fit(self, inputs: FitInputs, rng: np.random.Generator) -> PrecursorFit:
        return self._study(inputs).fit()

    def fit_key(self, inputs: FitInputs) -> Sequence[Any] | None:
        return self._study(inputs).key

    def forecaster(self, model: PrecursorFit, inputs: FitInputs) -> PartForecaster:
        stays = _histories(inputs)
        return PrecursorForecaster(model, stays, model.tracks(_feeds(inputs), stays), stays_of(inputs).unit)

    def episodes(self, model: PrecursorFit, inputs: FitInputs) -> pd.DataFrame:
        """Its alerts on every life, as rows of the table `alerts`."""
        spells = alert_spells(model, _feeds(inputs), _histories(inputs))
        lives = inputs.lives[["part_number", "serial_number", "life"]].iloc[spells.pop("life_index")]
        return lives.reset_index(drop=True).join(spells).assign(method=self.name)
