"""Mission types."""

import numpy as np
import pandas as pd

from assets.assembly.flights import flights
from assets.stage import Metadata, stage
from fleetlife.arrays import Floats, generator_for
from fleetlife.flying.missions import (
    UNMAPPED,
    MapTuning,
    MissionMap,
    map_side,
    train_mission_map,
    training_count,
    tune_mission_map,
    usual_sigma,
)
from resources.fleet import Fleet
from resources.store import Store
from resources.store.history import load_profiles
from resources.store.models import FitCache, fingerprint, load_models, save_models

_UNUSUAL_DISTANCE = 1.5  # times the distance within which 99% of the training flights lie


def _map_options(fleet: Fleet, training: Floats) -> Metadata:
    """The settings of the map, tuned if they ask for it. The study is stored either way."""
    missions, seed = fleet.settings.missions, fleet.settings.seed
    side, cache = missions.side or map_side(len(training)), FitCache(fleet.store, MapTuning)
    tuning = cache.get(
        "map",
        fingerprint(training, side, seed),
        lambda: tune_mission_map(training, side, generator_for(seed, "tuning")),
    )
    cache.save()
    sigma, learning_rate = missions.sigma, missions.learning_rate
    if missions.tune:
        sigma, learning_rate = float(tuning.sigma[tuning.best]), float(tuning.learning_rate[tuning.best])
    used = np.isclose(tuning.sigma, sigma or usual_sigma(side)) & np.isclose(tuning.learning_rate, learning_rate)
    fleet.store.insert(
        "map_tuning", pd.DataFrame(vars(tuning)).assign(best=np.arange(len(used)) == tuning.best, used=used)
    )
    return {"side": missions.side, "sigma": sigma, "learning_rate": learning_rate}


def _trained_map(fleet: Fleet, training: Floats) -> tuple[MissionMap, str, bool]:
    """The map, its fingerprint, and whether it was trained tonight."""
    options, seed, cache = _map_options(fleet, training), fleet.settings.seed, FitCache(fleet.store, MissionMap)
    key = fingerprint(training, options, seed)
    mission_map = cache.get("map", key, lambda: train_mission_map(training, generator_for(seed, "map"), **options))
    return mission_map, key, bool(cache.save())


def _store_types(store: Store, mission_map: MissionMap, profiles: Floats) -> None:
    mission, distance = mission_map.classify(profiles)
    unusual = distance > _UNUSUAL_DISTANCE * mission_map.usual_distance + 1e-9
    store.execute("CREATE OR REPLACE TABLE work.missions (flight_index BIGINT, mission INT, unusual BOOLEAN)")
    classed = pd.DataFrame({"flight_index": np.arange(len(mission)), "mission": mission, "unusual": unusual})
    store.insert("work.missions", classed[mission != UNMAPPED])
    side = len(mission_map.weights)
    cells = pd.DataFrame({"mission_type": range(mission_map.types), "altitude_profile": list(mission_map.altitudes())})
    store.insert("mission_types", cells.assign(map_row=cells.index // side, map_column=cells.index % side))
    store.transform("missions")


def _another_map_is_pinned(fleet: Fleet) -> bool:
    """Pinning the map that is in use changes no result."""
    if fleet.pinned_map is None:
        return False
    in_use = load_models(fleet.store, MissionMap).values()
    return not any(np.array_equal(used.weights, fleet.pinned_map.weights) for used in in_use)


@stage(
    "missions",
    after=[flights],
    tables=["mission_types", "mission_map", "flight_missions", "map_tuning"],
    checks=["missions_are_on_the_map"],
    outside=_another_map_is_pinned,
)
def mission_types(fleet: Fleet) -> Metadata:
    """A self-organising map of altitude profiles, each flight's type, and how often each type is flown."""
    store, pinned = fleet.store, fleet.pinned_map
    profiles = load_profiles(store)
    whole = profiles[np.isfinite(profiles).all(axis=1)]
    training = whole[: training_count(len(whole))]
    if not len(training) and not pinned:
        save_models(store, MissionMap, {})
        return {"map": "none: no flight has an altitude profile"}
    mission_map, key, retrained = (
        (pinned, fingerprint(pinned.weights), False) if pinned else _trained_map(fleet, training)
    )
    save_models(store, MissionMap, {"map": mission_map})
    _store_types(store, mission_map, profiles)
    summary = {
        "side": len(mission_map.weights),
        "pinned": bool(pinned),
        "fingerprint": key,
        "quantisation_error": mission_map.quantisation_error,
        "topographic_error": mission_map.topographic_error,
    }
    if not pinned:
        summary["training_flights"] = len(training)
    store.insert("mission_map", [summary])
    return summary | {"retrained": retrained}
