"""Monte-Carlo cones of the selected features."""

from dataclasses import dataclass

from assets.assembly.doubts import record_doubts
from assets.forecasts.curves import Rows, curve, insert_rows
from assets.missions.laws import increment_laws
from assets.stage import Metadata, stage
from fleetlife.arrays import Floats
from fleetlife.flying.projection import cone
from fleetlife.methods.usage.projector import Projector
from resources.aircraft import AircraftForecasts
from resources.fleet import Fleet
from resources.forecasts import FleetForecasts

CONE_FLIGHTS = 1000
_EDGES = ("value_p025", "value_mean", "value_p975")


@dataclass(frozen=True)
class _Selection:
    """A part number's selected features, and each life's values of them now."""

    part_number: str
    features: list[tuple[str, str]]
    projector: Projector
    now: Floats


def _cones(shared: tuple[AircraftForecasts, list[_Selection]], tail: str) -> Rows:
    (forecasts, selections), rows = shared, Rows()
    outlook = forecasts.outlook(tail).up_to(CONE_FLIGHTS)
    for each in selections:
        own = [part for part in forecasts.aircraft[tail].installed if part["part_number"] == each.part_number]
        for column, (signal, moment) in enumerate(each.features if own else []):
            growth = cone(each.projector.growth(outlook, column))
            for part in own:
                keys = {"part_number": each.part_number, "serial_number": part["serial_number"]}
                keys |= {"signal": signal, "moment": moment}
                values = dict(zip(_EDGES, each.now[part["life_index"], column] + growth, strict=True))
                rows.curves["feature_projections"].append(curve(outlook, slice(None), keys, **values))
    return rows


@stage("forecasts", after=[increment_laws, record_doubts], tables=["feature_projections"])
def feature_projections(fleet: Fleet) -> Metadata:
    """Monte-Carlo cones of the selected features, over each aircraft's planned missions and then its usual ones."""
    forecasts = FleetForecasts.of(fleet)
    selections = []
    for name in (name for name, choice in forecasts.choices.items() if choice.usage_weight):
        features, projector = forecasts.selected_features(name)
        selections.append(_Selection(name, features, projector, projector.present(forecasts.forecaster(name).lives)[0]))
    tails = list(forecasts.installed) if selections else []
    insert_rows(fleet.store, fleet.compute.map(_cones, (forecasts.portable, selections), tails))
    return {"particles": fleet.settings.forecast.particles}
