"""Mission types."""

import numpy as np
import pandas as pd

from assets.assembly.flights import flights
from assets.stage import Metadata, stage
from fleetlife.arrays import generator_for
from fleetlife.flying.missions import UNMAPPED, MissionMap, train_mission_map, training_count
from resources.fleet import Fleet
from resources.store.history import load_profiles
from resources.store.models import FitCache, fingerprint, save_models


@stage(
    "missions",
    after=[flights],
    tables=["mission_types", "mission_map", "flight_missions"],
    checks=["missions_are_on_the_map"],
    outside=lambda fleet: fleet.pinned_map and fingerprint(fleet.pinned_map.weights),
)
def mission_types(fleet: Fleet) -> Metadata:
    """A self-organising map of altitude profiles, each flight's type, and how often each type is flown."""
    store, options = fleet.store, fleet.settings.missions.model_dump(exclude={"increment_families", "names"})
    profiles = load_profiles(store)
    whole = profiles[np.isfinite(profiles).all(axis=1)]
    training, pinned = whole[: training_count(len(whole))], fleet.pinned_map
    if not len(training) and not pinned:
        save_models(store, MissionMap, {})
        return {"map": "none: no flight has an altitude profile"}
    cache = FitCache(store, MissionMap)
    key = fingerprint(pinned.weights) if pinned else fingerprint(training, options, fleet.settings.seed)
    som = pinned or cache.get(
        "map", key, lambda: train_mission_map(training, generator_for(fleet.settings.seed, "map"), **options)
    )
    save_models(store, MissionMap, {"map": som})
    mission, distance = som.classify(profiles)
    store.execute("CREATE OR REPLACE TABLE work.missions (flight_index BIGINT, mission INT, unusual BOOLEAN)")
    classed = pd.DataFrame({"mission": mission, "unusual": distance > 1.5 * som.usual_distance + 1e-9})
    store.insert("work.missions", classed.rename_axis("flight_index").reset_index()[mission != UNMAPPED])
    side = len(som.weights)
    cells = pd.DataFrame({"mission_type": range(som.types), "altitude_profile": list(som.altitudes())})
    store.insert("mission_types", cells.assign(map_row=cells.index // side, map_column=cells.index % side))
    store.transform("missions")
    errors = {"quantisation_error": som.quantisation_error, "topographic_error": som.topographic_error}
    summary = {"side": side, "pinned": bool(pinned), "fingerprint": key, **errors}
    summary |= {} if pinned else {"training_flights": len(training)}
    store.insert("mission_map", [summary])
    return summary | {"retrained": bool(cache.save())}
