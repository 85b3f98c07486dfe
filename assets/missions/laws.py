"""What a flight of each mission type adds to the selected features."""

from functools import partial

import numpy as np

from assets.missions.types import mission_types
from assets.models.choices import method_choices
from assets.stage import Metadata, stage
from fleetlife.flying.increments import IncrementLaw, fit_increment_law, needs_search
from fleetlife.flying.missions import UNMAPPED, MissionMap, flights_by_type, training_count
from resources.fleet import Fleet
from resources.store.history import load_flights
from resources.store.models import FitCache, fingerprint, load_models


@stage("missions", after=[mission_types, method_choices], tables=["increment_laws"])
def increment_laws(fleet: Fleet) -> Metadata:
    """A law for each mission type and each feature selected for usage. Thin types borrow from their neighbours."""
    store, families = fleet.store, fleet.settings.missions.increment_families
    features = store.rows(
        "SELECT DISTINCT signal, moment FROM feature_ranking JOIN method_choices USING (part_number) "
        "ANTI JOIN part_signals USING (part_number, signal) WHERE selected AND usage_weight > 0 ORDER BY ALL"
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
            name = repr((signal, moment, mission))
            law = cache.get(name, fingerprint(increments[group], families), fit) if needs_search(families) else fit()
            rows.append(
                {"signal": signal, "moment": moment, "mission_type": None if mission == UNMAPPED else mission}
                | vars(law)
                | {"flights": len(group), "borrowed_flights": int((history.mission[group] != mission).sum())}
            )
    store.insert("increment_laws", rows)
    return {"refitted": cache.save()} | dict(store.rows("SELECT family, count(*) FROM increment_laws GROUP BY family"))
