"""Mission types, and what a flight of each adds to the selected features."""

from functools import partial

import numpy as np
import pandas as pd

from assets.assembly import flights
from assets.models import method_choices
from assets.stage import Metadata, stage
from fleetlife.arrays import generator_for
from fleetlife.increments import IncrementLaw, fit_increment_law
from fleetlife.missions import UNMAPPED, MissionMap, flights_by_type, train_mission_map, training_count
from resources.fleet import Fleet
from resources.history import load_flights, load_profiles
from resources.stored_models import FitCache, fingerprint, load_models, save_models


@stage("missions", after=[flights], tables=["mission_types", "mission_map"], checks=["missions_are_on_the_map"])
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


@stage("missions", after=[mission_types, method_choices], tables=["increment_laws"])
def increment_laws(fleet: Fleet) -> Metadata:
    """A law for each mission type and each feature selected for usage. Thin types borrow from their neighbours."""
    store, families = fleet.store, fleet.settings.missions.increment_families
    features = store.rows(
        "SELECT DISTINCT signal, moment FROM feature_ranking JOIN method_choices USING (part_number) "
        "WHERE selected AND usage_weight > 0 ORDER BY ALL"
    )
    if not features:
        return {"laws": "none: no part number is forecast by usage"}
    count = training_count(store.value("SELECT count(*) FROM flights"))
    history = load_flights(store)
    groups = flights_by_type(history.mission[:count], next(iter(load_models(store, MissionMap).values()), None))
    cache, rows = FitCache(store, IncrementLaw), []
    for done, (signal, moment) in enumerate(features):
        fleet.progress("fitting increment laws", done, len(features))
        increments = history.increments(np.array([history.features.index((signal, moment))]))[:, 0]
        for mission, group in zip([*range(len(groups) - 1), UNMAPPED], groups, strict=True):
            fit = partial(fit_increment_law, increments[group], families)
            law = cache.get(repr((signal, moment, mission)), fingerprint(increments[group], families), fit)
            rows.append(
                {"signal": signal, "moment": moment, "mission_type": None if mission == UNMAPPED else mission}
                | vars(law)
                | {"flights": len(group), "borrowed_flights": int((history.mission[group] != mission).sum())}
            )
    store.insert("increment_laws", rows)
    return {"refitted": cache.save()} | dict(store.rows("SELECT family, count(*) FROM increment_laws GROUP BY family"))
