"""The two ways in which the backtest makes forecasts whose outcome is known."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache
from typing import NamedTuple

import numpy as np

from assets.assembly.doubts import record_doubts
from assets.forecasts.projections import CONE_FLIGHTS
from assets.missions.laws import increment_laws
from assets.missions.sorties import planned_sorties
from assets.stage import run_through
from fleetlife.arrays import Floats, generator_for
from fleetlife.evaluation.scoring import Trial
from fleetlife.flying.outlook import Outlook
from fleetlife.flying.projection import cone, project
from fleetlife.history import UNITS, Flights, Lives
from fleetlife.methods.age.model import AgeMethod, fit_age_model
from fleetlife.methods.condition.series import ConditionMethod, ConditionModel, TooLittleData
from fleetlife.methods.prediction import Forecaster, Method
from fleetlife.methods.usage.comparison import FEWEST_REMOVALS_FOR_USAGE
from fleetlife.methods.usage.features import RecordedLives, candidate_features
from fleetlife.methods.usage.paper import PaperMethod, fleet_wide_future
from fleetlife.methods.usage.projector import UsageMethod
from fleetlife.methods.usage.wear import fit_wear_model
from fleetlife.survival import acuna
from resources.condition_methods import CONDITION_METHODS, Given
from resources.fleet import Fleet
from resources.forecasts import FleetForecasts
from resources.store.history import life_keys

PROJECTION_FLIGHTS = np.array([40, 80, 160, 320, 640])
_LAMBDAS = np.arange(1, 10) / 10


@dataclass(frozen=True)
class Attempt:
    scheme: str
    as_of: datetime | None
    part_number: str
    method: str
    unit: str
    trial: Trial


class ProjectionCheck(NamedTuple):
    part_number: str
    method: str
    flights_ahead: int
    low: float
    mean: float
    high: float
    true: float


@dataclass(frozen=True)
class Outcome:
    part_number: str
    life: tuple[str, int]
    age: Floats
    wore_out: bool


def _rivals(lives: Lives, methods: dict[str, Method], conditions: Iterable[str] = ()) -> dict[str, Forecaster]:
    """Each method alone. Like the nightly run, each falls back to age, so all are scored on the same forecasts."""
    return {
        name: Forecaster(lives, methods, {name if name in methods else "age": 1}) for name in ("age", "usage", "paper")
    } | {
        name: Forecaster(lives, methods, {"age": 1}, condition=name if name in methods else None) for name in conditions
    }


def _attempts(
    scheme: str, as_of: datetime | None, rivals: dict[str, Forecaster], row: int, outlook: Outlook, outcome: Outcome
) -> Iterator[Attempt]:
    age = rivals["age"].lives.age[row]
    known = np.isfinite(outlook.step + age + outcome.age)
    unit = int(np.argmax(known))
    name = f"{outcome.part_number}\n{outcome.life[0]}"
    survival = {method: rival.forecast(row, name, outlook).survival for method, rival in rivals.items()}
    curves = {method: acuna.risk_curve(each) for method, each in survival.items() if each is not None}
    scheme += "" if len(curves) == len(rivals) else "_without_age"
    for method, risk in curves.items() if known.any() else ():
        observed = max(outcome.age[unit] - age[unit], 0)
        trial = Trial(outcome.life, age[unit], outlook.ahead(UNITS[unit]), risk, observed, outcome.wore_out, unit == 0)
        yield Attempt(scheme, as_of, outcome.part_number, method, UNITS[unit], trial)


def _outcomes(present: FleetForecasts, part_number: str) -> list[Outcome]:
    lives, keys = present.forecaster(part_number).lives, life_keys(present.store, part_number)
    return [Outcome(part_number, key, lives.age[row], bool(lives.wear_out[row])) for row, key in enumerate(keys)]


def replay_dates(fleet: Fleet) -> list[datetime]:
    """Evenly spaced between the first wear-out or reading, before which there is no forecast, and the run's date."""
    [(first, last)] = fleet.store.rows(
        "SELECT least((SELECT min(ended_at) FROM lives WHERE outcome = 'wear_out'), "
        "(SELECT min(measured_at) FROM readings WHERE life IS NOT NULL)), as_of FROM run"
    )
    count = fleet.settings.backtest.dates
    return (
        [(first + (last - first) * n / (count + 1)).replace(microsecond=0) for n in range(1, count + 1)]
        if first
        else []
    )


def rewind(sandbox: Fleet, as_of: datetime) -> FleetForecasts:
    """Run the night's own stages as of a past moment. Increment laws stay empirical, which saves most of the time."""
    missions = sandbox.settings.missions.model_copy(update={"increment_families": []})
    settings = sandbox.settings.model_copy(update={"missions": missions})
    past = replace(sandbox, as_of=as_of, settings=settings, pinned_map=None)  # a pinned map has seen later flights
    run_through(past, increment_laws, read_inbox=False)
    for remaining in (planned_sorties, record_doubts):
        remaining(past)
    return FleetForecasts(past)


def rivals_of(forecasts: FleetForecasts, part_number: str, conditions: Iterable[str] = ()) -> dict[str, Forecaster]:
    chosen = forecasts.forecaster(part_number)
    methods = dict(chosen.methods)
    if "usage" in methods and candidate_features(forecasts.flights).size:
        methods["paper"] = PaperMethod(RecordedLives(chosen.lives, forecasts.flights), chosen.lives, forecasts.pools)
    return {"chosen": chosen, **_rivals(chosen.lives, methods, conditions)}


def replay(past: FleetForecasts, present: FleetForecasts) -> Iterator[Attempt]:
    """A forecast by every method for every part that was installed then."""
    rivals = {}
    outcomes: dict[tuple[str, tuple[str, int]], Outcome] = {}
    for part_number in {**past.age_models, **past.condition_models}:
        rivals[part_number] = rivals_of(past, part_number, present.condition_models.get(part_number, ()))
        outcomes |= {(part_number, each.life): each for each in _outcomes(present, part_number)}
    for tail, parts in past.installed.items():
        outlook = past.outlook(tail)
        for part in parts:
            if outcome := outcomes.get((part["part_number"], (part["serial_number"], part["life"]))):
                yield from _attempts(
                    "replay", part["as_of"], rivals[outcome.part_number], part["life_index"], outlook, outcome
                )


def projection_checks(past: FleetForecasts, flights: Flights) -> Iterator[ProjectionCheck]:
    """The selected features' cones beside the growth that each aircraft then flew."""
    projectors = {part_number: past.selected_features(part_number) for part_number in past.wear_models}
    for (part_number, (selected, projector)), tail in itertools.product(projectors.items(), past.installed):
        later = np.flatnonzero(flights.tail == flights.tail_numbers.index(tail))
        features = np.array([flights.features.index(each) for each in selected], dtype=int)
        flown = np.cumsum(flights.increments(features)[later[later >= len(past.flights.hours)]], axis=0)
        outlook = past.outlook(tail).up_to(CONE_FLIGHTS)
        fleet_wide = fleet_wide_future(outlook)
        for column in range(len(selected)):
            growth = {"usage": projector.growth(outlook, column), "paper": project(projector.pools, fleet_wide, column)}
            for method, edges in ((method, cone(paths)) for method, paths in growth.items()):
                for ahead in PROJECTION_FLIGHTS[len(flown) >= PROJECTION_FLIGHTS]:
                    low, mean, high = (float(np.interp(ahead, outlook.steps, edge)) for edge in edges)
                    yield ProjectionCheck(part_number, method, int(ahead), low, mean, high, flown[ahead - 1, column])


def _condition_models_without(
    present: FleetForecasts, part_number: str, left_out: list[int]
) -> Callable[[int], dict[str, ConditionModel]]:
    """For one of those lives, models that have not seen it. Where lives are many, all are left out in one fit."""

    @cache
    def fitted(without: tuple[int, ...]) -> dict[str, ConditionModel]:
        given, models = Given.of(present.fleet, part_number), {}
        lives, rows = given.readings.until()
        for name in present.condition_models[part_number]:
            rng = generator_for(present.fleet.settings.seed, "left out", name, part_number)
            with suppress(TooLittleData):
                models[name] = CONDITION_METHODS[name].fit(given, lives[np.flatnonzero(~np.isin(rows, without))], rng)
        return models

    if part_number not in present.condition_models:
        return lambda row: {}
    many = present.readings[part_number].lives["wore_out"].sum() >= 4 * len(left_out)
    return lambda row: fitted(tuple(left_out) if many else (row,))


def leave_one_out(present: FleetForecasts, part_number: str) -> Iterator[Attempt]:
    """The paper's check: the latest wear-outs, each forecast at λ = 0.1 to 0.9 by models fitted to all other lives."""
    settings, flights = present.fleet.settings, present.flights
    lives, outcomes = present.forecaster(part_number).lives, _outcomes(present, part_number)
    row_of, part = {each.life: row for row, each in enumerate(outcomes)}, settings.part(part_number)
    latest = present.store.rows(
        "SELECT serial_number, life, arg_max(tail_number, installed_at) FROM lives "
        "JOIN installations USING (part_number, serial_number, life) WHERE part_number = ? AND outcome = 'wear_out' "
        "GROUP BY serial_number, life ORDER BY max(ended_at) DESC, serial_number LIMIT ?",
        [part_number, settings.backtest.removals_left_out],
    )
    outlooks: dict[str, Outlook] = {}
    conditions = present.condition_models.get(part_number, {})
    refitted = _condition_models_without(present, part_number, [row_of[each[:2]] for each in latest])
    for serial_number, life, last_tail in latest:
        row = row_of[serial_number, life]
        rng = generator_for(settings.seed, "left out", part_number, serial_number, str(life))
        others, stages = lives[np.delete(np.arange(len(lives)), row)], lives.earlier(row, _LAMBDAS, flights)
        age = fit_age_model(others, present.age_models[part_number].unit, rng, part.prior_law)
        methods: dict[str, Method] = {"age": AgeMethod(age, stages)} if age else {}
        for name, model in refitted(row).items():
            found = present.readings[part_number]
            ages, series = stages.age[:, UNITS.index(found.unit)], found.series[row]
            methods[name] = ConditionMethod(model, found.unit, [series and series.until(each) for each in ages], ages)
        if (
            part_number in present.wear_models
            and (recorded := RecordedLives(others, flights)).removals >= FEWEST_REMOVALS_FOR_USAGE
        ):
            wear = fit_wear_model(recorded, settings.forecast.particles, rng)
            methods["usage"] = UsageMethod.of(wear, stages, flights, present.pools, part.likelihood)
            if candidate_features(flights).size:
                methods["paper"] = PaperMethod(recorded, stages, present.pools)
        for n in range(len(stages)):
            flown = stages.flights_of(n)
            tail = flights.tail_numbers[flights.tail[flown[-1]]] if len(flown) else last_tail
            outlook = outlooks.setdefault(tail, present.outlook(tail).unplanned())
            yield from _attempts("leave_one_out", None, _rivals(stages, methods, conditions), n, outlook, outcomes[row])
