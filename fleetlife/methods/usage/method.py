"""The `usage` method in the engine, and the paper's own as a yardstick."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from fleetlife.arrays import Floats, Ints
from fleetlife.flying.outlook import Outlook
from fleetlife.history import Flights, Lives
from fleetlife.methods.age.method import stays_of
from fleetlife.methods.age.stays import OF_THE_PART
from fleetlife.methods.base import Candidates, FitInputs, ForecastMethod, Verdict
from fleetlife.methods.condition.contest import Rival
from fleetlife.methods.condition.series import Readings, TooLittleData
from fleetlife.methods.forecasts import Forecasts, PartForecaster, Parts, part_by_part
from fleetlife.methods.usage.comparison import FEWEST_REMOVALS_FOR_USAGE, Comparison, compare_methods
from fleetlife.methods.usage.effects import FEWEST_REMOVALS_FOR_EFFECTS
from fleetlife.methods.usage.features import RecordedLives, candidate_features, cumulative_totals
from fleetlife.methods.usage.lives import FOREVER, LIFE_TABLES, as_felt
from fleetlife.methods.usage.paper import PaperMethod
from fleetlife.methods.usage.projector import UsageMethod
from fleetlife.methods.usage.settings import UsageKeys
from fleetlife.methods.usage.sides import Sides
from fleetlife.methods.usage.wear import WearModel, WearPrior, fit_wear_model
from fleetlife.status import Status
from fleetlife.survival.hazard_zones import HazardZone, ZonePrior
from fleetlife.survival.observed import SERIAL

_RIVAL_PARTICLES = 200


def felt_history(inputs: FitInputs, until: datetime = FOREVER) -> tuple[Lives, Flights]:
    """The part number's lives, and the flights as it feels them in each position.

    Each life is in the groups that the life model gives to its last installation.
    """
    lives, stays = (inputs.records.table(name, inputs.part_number) for name in LIFE_TABLES)
    groups = {}
    if lives["wear_out"].sum() >= FEWEST_REMOVALS_FOR_EFFECTS:
        described = stays_of(inputs)
        groups = {name: column[described.last_of_each_life] for name, column in described.covariates.items()}
        del groups[SERIAL]
    return as_felt(lives, stays, inputs.records.flights(until), Sides.of(inputs.settings.signals), until, groups)


def _recorded(inputs: FitInputs) -> RecordedLives:
    if not inputs.records.flights().features:
        raise TooLittleData("there are no recordings")
    lives, flights = felt_history(inputs)
    recorded = RecordedLives(lives[np.flatnonzero(inputs.learn_from)], flights)
    if recorded.removals < FEWEST_REMOVALS_FOR_USAGE:
        raise TooLittleData(f"it needs {FEWEST_REMOVALS_FOR_USAGE} wear-out removals with recordings")
    return recorded


def _prior(inputs: FitInputs) -> WearPrior:
    """With what the night learnt of hazard zones from the other part numbers."""
    learnt = inputs.records.table("zone_priors", inputs.part_number)
    zone = ZonePrior(*learnt[["log_shape", "sd"]].iloc[0].tolist()) if len(learnt) else ZonePrior()
    return WearPrior(tuple(inputs.settings.drivers), zone, sceptical=inputs.settings.method != Usage.name)


def _cache_key(lives: Lives, flights: Flights, prior: WearPrior) -> tuple[Any, ...]:
    """All that a fit on records that were cut at a past date learns from. Ages go on growing, and are left out."""
    flying = lives.recorded.indices, lives.recorded.indptr, lives.unrecorded_hours.data, lives.early_hours
    groups = {name: labels.tolist() for name, labels in lives.groups.items()}
    settings = prior, lives.min_flights, sorted(flights.declared)
    return (
        flights.moments,
        flights.hours,
        *flying,
        lives.wear_out,
        lives.logged_from_hours,
        lives.days,
        groups,
        settings,
    )


class UsageForecaster(PartForecaster):
    shares_missions = True

    def __init__(self, method: UsageMethod) -> None:
        self.method = method

    def _on(self, lives: Lives) -> UsageMethod:
        return UsageMethod(self.method.model, self.method.projector, lives, self.method.likelihood)

    def forecast(self, parts: Parts) -> Forecasts:
        if parts.passed is None:
            return part_by_part(self.method, "usage", parts, parts.life, shares_missions=True)
        stages = self.method.lives.earlier(int(parts.life[0]), parts.passed, self.method.projector.flights)
        return part_by_part(self._on(stages), "usage", parts, np.arange(len(parts)), shares_missions=True)

    def forecast_new(self, parts: Parts) -> Forecasts:
        """New parts on one side of one aircraft are alike, unless their positions differ in hardness."""
        new = self._on(self.method.lives.renewed(parts.life, OF_THE_PART))
        kinds = np.column_stack([[outlook.tail for outlook in parts.outlook], new.lives.sides, new.hardness])
        _, first, alike = np.unique(kinds, axis=0, return_index=True, return_inverse=True)
        return part_by_part(new, "usage", parts[first], first, shares_missions=True)[alike]

    def severity(self, outlook: Outlook) -> Floats:
        return self.method.severity(outlook)


def _compared(candidates: Candidates) -> Comparison:
    """On the records up to the last wear-out removal, so that the choice stands until the next one arrives."""
    inputs = candidates.inputs
    until = inputs.lives["ended_at"][inputs.lives["wear_out"]].max().to_pydatetime()
    (lives, flights), prior = felt_history(inputs, until), _prior(inputs)
    return candidates.cached(
        Comparison,
        _cache_key(lives, flights, prior),
        lambda: compare_methods(RecordedLives(lives, flights), inputs.generator("choice"), prior),
    )


class Usage(ForecastMethod[WearModel]):
    """The wear indices and hazard zones that the usage method follows."""

    name = "usage"
    model = WearModel
    settings = UsageKeys
    lack = (Status.TOO_FEW_RECORDINGS,)

    @property
    def asset(self) -> str:
        return "hazard_zones"

    @staticmethod
    def judge(candidates: Candidates) -> Verdict:
        inputs, reason = candidates.inputs, candidates.so_far.reason
        if not candidates.methods:
            enough = FEWEST_REMOVALS_FOR_USAGE
            if inputs.lives["wear_out"].sum() < enough or not inputs.records.flights().features:
                return Verdict(reason)
            if not inputs.records.table("wears_out", inputs.part_number)["wears_out"].all():
                return Verdict(reason)  # removals that come by chance lose nothing for want of recordings
            lack = f"Under {enough} of its wear-out removals have recordings, so usage cannot be followed."
            return Verdict(f"{reason} {lack}", flags=Usage.lack)
        if not candidates.models[Usage.name].signal_share:
            return Verdict(f"Usage does not beat age: no signal explains its removals better. {reason}")
        found = _compared(candidates)
        verdict = "Usage beats" if found.usage_weight else "Usage does not beat"
        lead = found.usage_score - found.age_score
        return Verdict(
            f"{verdict} age on held-out lives (log score {lead:+.1f}, {found.removals} removals). {reason}",
            Usage.name if found.usage_weight else None,
            found.usage_weight,
            columns={"age_score": found.age_score, "usage_score": found.usage_score},
        )

    def tried(self, inputs: FitInputs) -> bool:
        """Always, since it may stand behind any method of readings."""
        return True

    def fit(self, inputs: FitInputs, rng: np.random.Generator) -> WearModel:
        return fit_wear_model(_recorded(inputs), inputs.particles, rng, _prior(inputs))

    def forecaster(self, model: WearModel, inputs: FitInputs) -> PartForecaster:
        pools, likelihood = inputs.records.increment_pools(), inputs.settings.likelihood
        return UsageForecaster(UsageMethod.of(model, *felt_history(inputs), pools, likelihood))

    def rival(self, inputs: FitInputs, read: Readings, rows: Ints) -> tuple[Rival, Sequence[Any]]:
        """For a contest with methods of readings, on those rows of the lives; and all that it learns from.

        It is given the pace at which each held-out life really flew.
        """
        until = inputs.records.readings(inputs.part_number).last_removal
        (every, flights), prior = felt_history(inputs, until), _prior(inputs)
        places = np.cumsum(inputs.lives["started_at"].to_numpy() <= np.datetime64(until))[rows] - 1
        rng = inputs.generator("usage rival")

        def fit(training: Ints) -> tuple[HazardZone, Floats]:
            recorded = RecordedLives(every[np.delete(np.arange(len(every)), np.delete(places, training))], flights)
            wear = fit_wear_model(recorded, _RIVAL_PARTICLES, rng, prior)
            worn = cumulative_totals(every[places], flights, wear.increments(flights))[:, wear.index]
            return wear.zone, worn / np.maximum(read.end, 1e-9)[:, None]

        return fit, _cache_key(every, flights, prior)


@dataclass
class PaperForecaster(PartForecaster):
    training: RecordedLives
    inputs: FitInputs

    def forecast(self, parts: Parts) -> Forecasts:
        (lives, flights), rows = felt_history(self.inputs), parts.life
        if parts.passed is not None:
            lives, rows = lives.earlier(int(rows[0]), parts.passed, flights), np.arange(len(parts))
        method = PaperMethod(self.training, lives, self.inputs.records.increment_pools())
        return part_by_part(method, "paper", parts, rows)


class Paper(ForecastMethod[RecordedLives]):
    """Baldo et al. read literally."""

    name = "paper"
    model = RecordedLives
    nightly = False

    def tried(self, inputs: FitInputs) -> bool:
        return True

    def fit(self, inputs: FitInputs, rng: np.random.Generator) -> RecordedLives:
        recorded = _recorded(inputs)
        if not candidate_features(recorded.flights).size:
            raise TooLittleData("no feature is in half of the flights")
        return recorded

    def forecaster(self, model: RecordedLives, inputs: FitInputs) -> PartForecaster:
        return PaperForecaster(model, inputs)
