"""Monte-Carlo cones of the selected features."""

import pandas as pd

import sql
from assets.assembly.doubts import record_doubts
from assets.missions.laws import increment_laws
from assets.missions.sorties import planned_sorties
from assets.stage import Metadata, stage
from fleetlife.methods.usage.cones import SelectedFeatures, feature_cones
from resources.fleet import Fleet
from resources.store.fleet_to_forecast import load_outlooks
from resources.store.records import StoreRecords


def selected_features(records: StoreRecords, part_numbers: list[str]) -> dict[str, SelectedFeatures]:
    query = "SELECT signal, moment FROM feature_ranking WHERE selected AND part_number = ? ORDER BY rank"
    inputs = records.inputs()
    return {name: SelectedFeatures.of(records.store.rows(query, [name]), inputs[name]) for name in part_numbers}


@stage("forecasts", after=[increment_laws, planned_sorties, record_doubts], tables=["feature_projections"])
def feature_projections(fleet: Fleet) -> Metadata:
    """Monte-Carlo cones of the selected features, over each aircraft's planned missions and then its usual ones."""
    store, records = fleet.store, StoreRecords(fleet)
    if by_usage := store.column("SELECT part_number FROM method_choices WHERE usage_weight > 0 ORDER BY 1"):
        installed = store.frame(sql.text("reads/places")).query("installed")
        outlooks = load_outlooks(records, len(installed), {})
        followed = installed[installed["part_number"].isin(by_usage)]
        aircraft = [(outlooks[tail], parts) for tail, parts in followed.groupby("tail_number")]
        cones = fleet.compute.map(feature_cones, selected_features(records, by_usage), aircraft)
        if frames := [frame for found in cones for frame in found]:
            store.insert("feature_projections", pd.concat(frames))
    return {"particles": fleet.settings.forecast.particles}
