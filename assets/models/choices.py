"""The age models, and the choice of method for each part number."""

import numpy as np

from assets.assembly.lives import lives
from assets.missions.types import mission_types
from assets.models.fits import FITTING_STAGES, with_condition
from assets.stage import Metadata, stage
from assets.usage.features import hazard_zones
from fleetlife.arrays import generator_for
from fleetlife.methods.age.model import AgeModel, age_unit, fit_age_model
from fleetlife.methods.condition.contest import Contest
from fleetlife.methods.usage.comparison import FEWEST_REMOVALS_FOR_USAGE, Choice, Comparison, choose, compare_methods
from fleetlife.methods.usage.features import RecordedLives
from fleetlife.survival.other_removals import OtherRemovals, fit_other_removals
from resources.fleet import Fleet
from resources.store.history import load_flights, load_lives
from resources.store.models import FitCache, fingerprint, load_models, save_models


def _age_parameters(model: AgeModel) -> dict[str, float]:
    shapes, scales = 1 / model.draws.spread, np.exp(model.draws.location)
    bounds = np.quantile([shapes, scales], [0.05, 0.95], axis=1).T.ravel()
    named = dict(zip(("shape_p05", "shape_p95", "scale_p05", "scale_p95"), bounds, strict=True))
    return vars(model.fit) | named | {"wear_out_removals": model.removals, "censored_lives": model.censored}


@stage("models", after=[lives, mission_types], tables=["life_models"])
def life_models(fleet: Fleet) -> Metadata:
    """For each part number, a censored Weibull law of wear-out by age, and the rates of other removals."""
    flights, ages, others, rows = load_flights(fleet.store), {}, {}, []
    for part_number in fleet.part_numbers():
        history, part = load_lives(fleet.store, part_number, flights), fleet.settings.part(part_number)
        prior = part.prior_law
        unit = "hours" if prior else age_unit(history)
        other = others[part_number] = fit_other_removals(history, unit, part.min_flights)
        parameters = {"other_removals": {name: value for name, value in vars(other).items() if name != "unit"}}
        if model := fit_age_model(history, unit, generator_for(fleet.settings.seed, "age", part_number), prior):
            ages[part_number], parameters["age"] = model, _age_parameters(model)
        rows += [
            {"part_number": part_number, "method": method, "parameter": name, "value": float(value), "unit": unit}
            for method, values in parameters.items()
            for name, value in values.items()
        ]
    fleet.store.insert("life_models", rows)
    save_models(fleet.store, AgeModel, ages)
    save_models(fleet.store, OtherRemovals, others)
    return {"part numbers": len(others), "with a Weibull law": len(ages)}


def _compare(fleet: Fleet, cache: FitCache, part_number: str) -> Comparison:
    """On the records up to the last wear-out removal, so that the choice stands until the next one arrives."""
    until = fleet.store.value(
        "SELECT max(ended_at) FROM lives WHERE outcome = 'wear_out' AND part_number = ?", [part_number]
    )
    flights = load_flights(fleet.store, until)
    recorded = RecordedLives(load_lives(fleet.store, part_number, flights, until), flights)
    flown = recorded.lives.recorded
    key = fingerprint(
        flights.moments,
        flights.hours,
        flown.indices,
        flown.indptr,
        recorded.hours,
        recorded.failed,
        fleet.settings.seed,
    )
    return cache.get(
        part_number, key, lambda: compare_methods(recorded, generator_for(fleet.settings.seed, "choice", part_number))
    )


@stage("models", after=[life_models, hazard_zones, *FITTING_STAGES], tables=["method_choices", "method_scores"])
def method_choices(fleet: Fleet) -> Metadata:
    """The method for each part number, by the settings, the evidence, and the methods' scores on held-out lives."""
    store, choices, rows = fleet.store, {}, []
    ages, cache, part_numbers = load_models(store, AgeModel), FitCache(store, Comparison), fleet.part_numbers()
    contests = FitCache(store, Contest)
    recorded_removals = dict(store.rows("SELECT DISTINCT part_number, wear_out_removals FROM feature_ranking"))
    for done, part_number in enumerate(part_numbers):
        fleet.progress("choosing methods", done, len(part_numbers))
        part, age, recorded = (
            fleet.settings.part(part_number),
            ages.get(part_number),
            recorded_removals.get(part_number, 0),
        )
        compared = part.method not in ("age", "usage") and recorded >= FEWEST_REMOVALS_FOR_USAGE
        comparison = _compare(fleet, cache, part_number) if compared else None
        usual = choose(
            part.method,
            removals=age.removals if age else 0,
            recorded_removals=recorded,
            has_prior=part.prior is not None,
            comparison=comparison,
        )
        choice = choices[part_number] = with_condition(fleet, contests, part_number, usual)
        method = choice.condition or (age and max(choice.weights, key=choice.weights.__getitem__))
        rows.append(
            {"part_number": part_number, "method": method}
            | {"usage_weight": choice.usage_weight, "reason": choice.reason}
            | ({"age_score": comparison.age_score, "usage_score": comparison.usage_score} if comparison else {})
        )
    store.insert("method_choices", rows)
    save_models(store, Choice, choices)
    return {"compared afresh": cache.save() + contests.save()} | {
        f"for {name}": choice.reason for name, choice in choices.items()
    }
