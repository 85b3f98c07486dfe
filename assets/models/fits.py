"""The condition-based methods: a stage that fits each, and their contest with age and usage."""

from dataclasses import replace
from functools import partial

import numpy as np

from assets.condition.readings import readings
from assets.stage import Metadata, Stage, stage
from fleetlife.arrays import Floats, Ints, generator_for
from fleetlife.methods.condition.contest import FEWEST_REMOVALS, Contest, Rival, choose_condition, hold_contest
from fleetlife.methods.condition.series import ConditionModel, Readings, TooLittleData
from fleetlife.methods.usage.comparison import Choice
from fleetlife.methods.usage.features import RecordedLives, cumulative_totals
from fleetlife.methods.usage.wear import fit_wear_model
from fleetlife.survival.hazard_zones import HazardZone
from resources.condition_methods import CONDITION_METHODS, Given, Unfitted
from resources.fleet import Fleet
from resources.store.history import life_keys, load_flights, load_lives
from resources.store.models import FitCache, fingerprint, load_models, model_names, save_models, to_json
from resources.store.part_readings import PartReadings, load_readings

_CONTEST_PARTICLES = 300


def _fingerprint(lives: Readings, *more: object) -> str:
    arrays = [array for each in lives.series for array in vars(each).values()]
    return fingerprint(lives.unit, lives.indicators, lives.end, lives.wore_out, lives.entry, *arrays, *more)


def _fit(fleet: Fleet, name: str, part_number: str, given: Given, cache: FitCache) -> ConditionModel:
    kind, seed = CONDITION_METHODS[name], fleet.settings.seed
    lives, _ = given.readings.until(given.readings.last_removal if kind.costly else None)
    fit = partial(kind.fit, given, lives, generator_for(seed, name, part_number))
    return cache.get(part_number, _fingerprint(lives, seed), fit) if kind.costly else fit()


def _fitting_stage(name: str, description: str) -> Stage:
    def fit_all(fleet: Fleet) -> Metadata:
        kind, models, unfitted = CONDITION_METHODS[name], {}, {}
        cache = FitCache(fleet.store, kind.model)
        for part_number in load_readings(fleet):
            if kind.tried(name, given := Given.of(fleet, part_number)):
                try:
                    models[part_number] = _fit(fleet, name, part_number, given, cache)
                except TooLittleData as lack:
                    unfitted[part_number] = Unfitted(str(lack))
        save_models(fleet.store, kind.model, models)
        save_models(fleet.store, Unfitted, unfitted, of=name)
        refitted = {"refitted": cache.save()} if kind.costly else {}
        return (
            {"fitted": ", ".join(models)} | refitted | {f"not for {key}": its.reason for key, its in unfitted.items()}
        )

    fit_all.__name__, fit_all.__doc__ = f"{name}_models", description
    return stage("condition", after=[readings])(fit_all)


FITTING_STAGES = [
    _fitting_stage("trend", "Where each trended indicator fails: a stated hazard zone, or one learnt from removals."),
    _fitting_stage(
        "vibration", "The healthy baseline, whitening and Nakagami threshold of each vibration health index."
    ),
    _fitting_stage("damage_bands", "Damage bands, stated or fitted from bench and inspection records."),
    _fitting_stage("learned", "Gradient boosting on many ended lives, calibrated on held-out ones."),
    _fitting_stage("adaptive", "When a fault vector fails: by a trained assessment, or a threshold on each fault."),
]


def _usage_rival(fleet: Fleet, part_number: str, found: PartReadings, lives: Readings, rows: Ints) -> tuple[Rival, str]:
    """Usage, given the pace at which each held-out life really flew; and a fingerprint of what it learns from."""
    store, until = fleet.store, found.last_removal
    assert until is not None
    flights = load_flights(store, until)
    every, keys = load_lives(store, part_number, flights, until), life_keys(store, part_number, until)
    place = {key: n for n, key in enumerate(keys)}
    places = np.array([place[key] for key in found.lives[["serial_number", "life"]].iloc[rows].itertuples(index=False)])
    rng = generator_for(fleet.settings.seed, "usage rival", part_number)

    def fit(training: Ints) -> tuple[HazardZone, Floats]:
        recorded = RecordedLives(every[np.delete(np.arange(len(every)), np.delete(places, training))], flights)
        wear = fit_wear_model(recorded, 200, rng)
        worn = cumulative_totals(every[places], flights, wear.increments(flights))[:, wear.index]
        return wear.zone, worn / np.maximum(lives.end, 1e-9)[:, None]

    return fit, fingerprint(flights.moments, flights.hours, every.recorded.indices, every.recorded.indptr)


def _contest(fleet: Fleet, cache: FitCache, part_number: str, names: list[str], usual: Choice) -> Contest | None:
    """On the records up to the last wear-out removal, so that the choice stands until the next one arrives."""
    given, seed = replace(Given.of(fleet, part_number), particles=_CONTEST_PARTICLES), fleet.settings.seed
    lives, rows = given.readings.until(given.readings.last_removal)
    if not names or lives.removals < FEWEST_REMOVALS:
        return None
    usage, flown = _usage_rival(fleet, part_number, given.readings, lives, rows) if usual.usage_weight else (None, "")
    rng = generator_for(seed, "contest", part_number)
    fits = {name: CONDITION_METHODS[name].fitter(given, rng) for name in names}
    stated = to_json(given.signal_model), given.part.model_dump_json(exclude={"spares"}), given.readings.damage_records
    key = _fingerprint(lives, names, flown, seed, *stated)
    return cache.get(part_number, key, lambda: hold_contest(lives, fits, rng, usage))


def with_condition(fleet: Fleet, cache: FitCache, part_number: str, usual: Choice) -> Choice:
    """The choice between age and usage, with a condition-based method before them where one is asked for or wins."""
    store, asked = fleet.store, fleet.settings.part(part_number).method
    fitted = [name for name, kind in CONDITION_METHODS.items() if part_number in model_names(store, kind.model)]
    lacks = {name: load_models(store, Unfitted, of=name).get(part_number) for name in CONDITION_METHODS}
    rows: dict[str, Metadata] = {name: {} for name in fitted} | {
        n: {"reason": its.reason} for n, its in lacks.items() if its
    }
    choice = usual
    if asked in fitted:
        choice = replace(usual, condition=asked, reason=f"The settings ask for {asked}.")
    elif asked in CONDITION_METHODS:
        reason = f"The {asked} method cannot serve: {rows.get(asked, {}).get('reason', 'there are no readings')}. "
        choice = replace(usual, flags=(*usual.flags, "too_few_readings"), reason=reason + usual.reason)
    elif fitted:
        given, contest = Given.of(fleet, part_number), _contest(fleet, cache, part_number, fitted, usual)
        choice = choose_condition(usual, [name for name in fitted if CONDITION_METHODS[name].stated(given)], contest)
        if contest:
            rows |= {
                name: {"log_score": score} for name, score in zip(contest.methods, contest.log_scores, strict=True)
            }
    store.insert("method_scores", ({"part_number": part_number, "method": name} | row for name, row in rows.items()))
    return choice
