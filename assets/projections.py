"""Monte-Carlo cones of the selected features."""

from collections.abc import Iterator

from assets.curves import curve
from assets.missions import increment_laws
from assets.sorties import planned_sorties
from assets.stage import Metadata, stage
from fleetlife.projection import cone
from resources.fleet import Fleet
from resources.forecasts import FleetForecasts

CONE_FLIGHTS = 1000
_EDGES = ("value_p025", "value_mean", "value_p975")


def _cones(forecasts: FleetForecasts, part_number: str) -> Iterator[Metadata]:
    selected, projector = forecasts.selected_features(part_number)
    now, _ = projector.present(forecasts.forecaster(part_number).lives)
    for tail, parts in forecasts.installed.items():
        outlook = forecasts.outlook(tail).up_to(CONE_FLIGHTS)
        own = [part for part in parts if part["part_number"] == part_number]
        for column, (signal, moment) in enumerate(selected if own else []):
            growth = cone(projector.growth(outlook, column))
            for part in own:
                keys = {"part_number": part_number, "serial_number": part["serial_number"]}
                values = dict(zip(_EDGES, now[part["life_index"], column] + growth, strict=True))
                yield curve(outlook, slice(None), keys | {"signal": signal, "moment": moment}, **values)


@stage("forecasts", after=[increment_laws, planned_sorties], tables=["feature_projections"])
def feature_projections(fleet: Fleet) -> Metadata:
    """Monte-Carlo cones of the selected features, over each aircraft's planned missions and then its usual ones."""
    forecasts = FleetForecasts.of(fleet)
    by_usage = [name for name, choice in forecasts.choices.items() if choice.usage_weight]
    cones = [each for part_number in by_usage for each in _cones(forecasts, part_number)]
    fleet.store.insert_columns("feature_projections", cones)
    return {"cones": len(cones), "particles": fleet.settings.forecast.particles}
