"""Cumulative features, their ranking, and hazard zones."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from assets.assembly.lives import lives
from assets.missions.types import mission_types
from assets.stage import Metadata, stage
from fleetlife.arrays import generator_for
from fleetlife.history import Flights
from fleetlife.methods.usage.comparison import FEWEST_REMOVALS_FOR_USAGE
from fleetlife.methods.usage.features import RecordedLives, cumulative_totals, rank_features
from fleetlife.methods.usage.wear import WearModel, fit_wear_model
from fleetlife.survival.hazard_zones import FAMILY_NAMES, fit_hazard_zone
from resources.fleet import Fleet
from resources.store.history import life_keys, load_flights, load_lives
from resources.store.models import save_models


def _recorded_lives(fleet: Fleet, flights: Flights, fewest_removals: int) -> Iterator[tuple[str, RecordedLives]]:
    part_numbers = fleet.part_numbers() if flights.features else []
    for done, part_number in enumerate(part_numbers):
        fleet.progress("learning from removals", done, len(part_numbers))
        recorded = RecordedLives(load_lives(fleet.store, part_number, flights), flights)
        if recorded.removals >= fewest_removals:
            yield part_number, recorded


@stage("usage", after=[lives, mission_types], tables=["life_features"])
def cumulative_features(fleet: Fleet) -> Metadata:
    """Σ moment × hours over each life. The warehouse's view of the same name has it flight by flight."""
    flights = load_flights(fleet.store)
    features = pd.DataFrame(flights.features, columns=["signal", "moment"])
    increments = flights.increments(np.arange(len(features)))
    for part_number in fleet.part_numbers() if flights.features else []:
        totals = cumulative_totals(load_lives(fleet.store, part_number, flights), flights, increments)
        keys = pd.DataFrame(life_keys(fleet.store, part_number), columns=["serial_number", "life"])
        rows = keys.merge(features, how="cross").assign(part_number=part_number, value=totals.ravel())
        fleet.store.insert("life_features", rows)
    return {"features": len(features)}


@stage("usage", after=[cumulative_features], tables=["feature_ranking"], checks=["usage_beats_hours"])
def feature_ranking(fleet: Fleet) -> Metadata:
    """Features ranked by signal-to-noise ratio at wear-out removals; the best five are selected."""
    flights, best = load_flights(fleet.store), {}
    for part_number, recorded in _recorded_lives(fleet, flights, fewest_removals=2):
        ranking = rank_features(recorded)
        rank = np.arange(len(ranking.feature)) + 1
        rows = pd.DataFrame([flights.features[each] for each in ranking.feature], columns=["signal", "moment"]).assign(
            part_number=part_number,
            rank=rank,
            stnr=ranking.stnr,
            selected=(rank <= fleet.settings.features.selected) & (ranking.stnr > 0),
            beats_hours=ranking.stnr > ranking.hours_stnr * (1 + 1e-9),
            mean_at_removal=ranking.mean,
            sd_at_removal=ranking.sd,
            wear_out_removals=recorded.removals,
        )
        fleet.store.insert("feature_ranking", rows)
        best[f"best for {part_number}"] = ", ".join(f"{row.moment} of {row.signal}" for row in rows[:1].itertuples())
    return best


def _selected_zones(fleet: Fleet, part_number: str, recorded: RecordedLives) -> Iterator[Metadata]:
    selected = "SELECT signal, moment, sign(mean_at_removal) FROM feature_ranking WHERE selected AND part_number = ?"
    for signal, moment, direction in fleet.store.rows(f"{selected} ORDER BY rank", [part_number]):
        feature = np.array([recorded.flights.features.index((signal, moment))])
        sample = recorded.sample(recorded.totals(direction * recorded.flights.increments(feature)), 0)
        zone = fit_hazard_zone(sample, 500, generator_for(fleet.settings.seed, "zone", part_number, signal, moment))
        yield {
            "part_number": part_number,
            "signal": signal,
            "moment": moment,
            "direction": direction,
            "family": FAMILY_NAMES[np.bincount(zone.family).argmax()],
            **dict(
                zip(("value_p05", "value_p50", "value_p95"), direction * zone.quantiles([0.05, 0.5, 0.95]), strict=True)
            ),
            "wear_out_removals": sample.failures,
            "censored_lives": len(sample.age) - sample.failures,
        }


@stage("usage", after=[feature_ranking], tables=["hazard_zones", "wear_drivers"], checks=["removals_suffice_for_zones"])
def hazard_zones(fleet: Fleet) -> Metadata:
    """The zone of each selected feature, and the wear indices and zones that the usage method follows."""
    flights, models = load_flights(fleet.store), {}
    for part_number, recorded in _recorded_lives(fleet, flights, FEWEST_REMOVALS_FOR_USAGE):
        fleet.store.insert("hazard_zones", _selected_zones(fleet, part_number, recorded))
        rng = generator_for(fleet.settings.seed, "wear", part_number)
        model = models[part_number] = fit_wear_model(recorded, fleet.settings.forecast.particles, rng)
        drivers = pd.DataFrame(model.terms.names(flights), columns=["signal", "moment"])
        drivers = drivers.assign(part_number=part_number, power=model.terms.power, share=model.shares)
        fleet.store.insert("wear_drivers", drivers.sort_values("share", ascending=False, kind="stable"))
    save_models(fleet.store, WearModel, models)
    return {"part numbers with a wear model": len(models)}
