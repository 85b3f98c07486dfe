"""Hazard zones: of the selected features, and of the wear indices."""

import numpy as np
import pandas as pd

from assets.stage import Metadata, stage
from assets.usage.ranking import feature_ranking, insert_all, recorded_lives, selected_features
from fleetlife.arrays import generator_for
from fleetlife.methods.usage.comparison import FEWEST_REMOVALS_FOR_USAGE
from fleetlife.methods.usage.features import RecordedLives
from fleetlife.methods.usage.wear import WearModel, WearPrior, fit_wear_model
from fleetlife.survival.hazard_zones import FAMILY_NAMES, HazardZone, ZonePrior, fit_hazard_zone, learn_zone_prior
from resources.fleet import Fleet
from resources.store.models import save_models

_ZONE_DRAWS = 500
_ZONE_LEVELS = {"value_p05": 0.05, "value_p50": 0.5, "value_p95": 0.95}
_WEAR_TABLES = ("wear_drivers", "wear_zones", "wear_effects")
_REMOVALS_TO_LEND = 20


def _zone_row(recorded: RecordedLives, signal: str, moment: str, direction: int, rng: np.random.Generator) -> Metadata:
    feature = np.array([recorded.flights.features.index((signal, moment))])
    sample = recorded.sample(recorded.totals(direction * recorded.flights.increments(feature)), 0)
    zone = fit_hazard_zone(sample, _ZONE_DRAWS, rng)
    return {
        "signal": signal,
        "moment": moment,
        "direction": direction,
        "family": FAMILY_NAMES[np.bincount(zone.family).argmax()],
        **dict(zip(_ZONE_LEVELS, direction * zone.quantiles(list(_ZONE_LEVELS.values())), strict=True)),
        "wear_out_removals": sample.failures,
        "censored_lives": len(sample.age) - sample.failures,
    }


def _wear_rows(model: WearModel, recorded: RecordedLives, prior: ZonePrior, lenders: int) -> dict[str, pd.DataFrame]:
    """By table."""
    shapes = np.exp(np.quantile(model.zone.log_shapes(), list(_ZONE_LEVELS.values())))
    zone = dict(zip(("shape_p05", "shape_p50", "shape_p95"), shapes, strict=True))
    zone |= {"prior_shape": np.exp(prior.log_shape), "prior_log_sd": prior.sd, "lenders": lenders}
    return {
        "wear_drivers": model.summary(recorded.flights),
        "wear_zones": pd.DataFrame([zone | {"wear_out_removals": recorded.removals}]),
        "wear_effects": model.effects.summary(),
    }


@stage(
    "usage",
    after=[feature_ranking],
    tables=["hazard_zones", *_WEAR_TABLES],
    checks=["removals_suffice_for_zones"],
)
def hazard_zones(fleet: Fleet) -> Metadata:
    """The zone of each selected feature, and the wear indices and zones that the usage method follows."""
    settings, selected = fleet.settings, selected_features(fleet)
    models, zones, well_known = {}, [], list[HazardZone]()
    rows: dict[str, list[pd.DataFrame]] = {table: [] for table in _WEAR_TABLES}
    # Part numbers with many removals go first, so that the others can learn from them how narrow zones are.
    waiting = list(recorded_lives(fleet, FEWEST_REMOVALS_FOR_USAGE))
    for part_number, recorded in sorted(waiting, key=lambda found: found[1].removals < _REMOVALS_TO_LEND):
        for signal, moment, direction in selected.get(part_number, []):
            rng = generator_for(settings.seed, "zone", part_number, signal, moment)
            zones.append({"part_number": part_number} | _zone_row(recorded, signal, moment, direction, rng))
        lends = recorded.removals >= _REMOVALS_TO_LEND
        lenders = [] if lends else well_known
        part = settings.part(part_number)
        prior = WearPrior(part.drivers, learn_zone_prior(lenders), sceptical=part.method != "usage")
        rng = generator_for(settings.seed, "wear", part_number)
        model = models[part_number] = fit_wear_model(recorded, settings.forecast.particles, rng, prior)
        for table, frame in _wear_rows(model, recorded, prior.zone, len(lenders)).items():
            rows[table].append(frame.assign(part_number=part_number))
        if lends and model.signal_share > 0.5:  # a zone on plain age is of another kind
            well_known.append(model.zone)
    fleet.store.insert("hazard_zones", zones)
    for table, frames in rows.items():
        insert_all(fleet, table, frames)
    save_models(fleet.store, WearModel, models)
    return {"part numbers with a wear model": len(models)}
