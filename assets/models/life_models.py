"""The life model of each part number."""

import numpy as np

from assets.assembly.lives import lives
from assets.missions.types import mission_types
from assets.models.fitting import fit_method
from assets.stage import Metadata, stage
from fleetlife.methods.age.method import Age
from fleetlife.methods.age.model import AgeModel
from resources.fleet import Fleet


def _age_parameters(model: AgeModel) -> dict[str, float]:
    shapes, scales = 1 / model.draws.spread, np.exp(model.draws.location)
    bounds = np.quantile([shapes, scales], [0.05, 0.95], axis=1).T.ravel()
    named = dict(zip(("shape_p05", "shape_p95", "scale_p05", "scale_p95"), bounds, strict=True))
    return vars(model.fit) | named | {"wear_out_removals": model.removals, "censored_lives": model.censored}


@stage("models", after=[lives, mission_types], tables=["life_models"])
def life_models(fleet: Fleet) -> Metadata:
    """For each part number, a censored Weibull law of wear-out by age, and the rates of other removals."""
    (models, metadata), rows = fit_method(fleet, Age()), []
    for part_number, laws in models.items():
        parameters = {"other_removals": {name: value for name, value in vars(laws.other).items() if name != "unit"}}
        if laws.wear_out:
            parameters["age"] = _age_parameters(laws.wear_out)
        rows += [
            {
                "part_number": part_number,
                "method": method,
                "parameter": name,
                "value": float(value),
                "unit": laws.other.unit,
            }
            for method, values in parameters.items()
            for name, value in values.items()
        ]
    fleet.store.insert("life_models", rows)
    return metadata
