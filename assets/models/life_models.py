"""The life model of each part number."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from assets.assembly.lives import lives
from assets.models.fitting import fit_method
from assets.stage import Metadata, stage
from fleetlife.methods.age.fitting import LifeLaws
from fleetlife.methods.age.method import Age
from resources.fleet import Fleet

Row = Mapping[str, Any]


def _plain_parameters(model: LifeLaws) -> Iterator[Row]:
    parameters = {"other_removals": {name: value for name, value in vars(model.other).items() if name != "unit"}}
    if model.wear_out:
        parameters["age"] = model.wear_out.parameters
    for method, values in parameters.items():
        for name, value in values.items():
            yield {"method": method, "parameter": name, "value": float(value), "unit": model.other.unit}


def _rows(model: LifeLaws) -> dict[str, list[Row]]:
    """By table."""
    return {
        "life_models": list(_plain_parameters(model)),
        "part_reliability": [vars(model.reliability)],
        "life_findings": [vars(finding) | {"rank": rank} for rank, finding in enumerate(model.findings, 1)],
        "life_laws": [vars(law) for law in model.laws],
        "rogue_serials": [vars(rogue) for rogue in model.rogues],
    }


TABLES = ["life_models", "part_reliability", "life_findings", "life_laws", "rogue_serials"]


@stage("models", after=[lives], tables=[*TABLES, "life_curves"])
def life_models(fleet: Fleet) -> Metadata:
    """For each part number, a hazard model of all its unscheduled removals, and what that model found."""
    models, metadata = fit_method(fleet, Age())
    rows = {name: _rows(model) for name, model in models.items()}
    for table in TABLES:
        fleet.store.insert(table, ({"part_number": name, **row} for name, own in rows.items() for row in own[table]))
    curves = [{"part_number": name, **vars(curve)} for name, model in models.items() for curve in model.curves]
    fleet.store.insert_columns(
        "life_curves",
        [{column: np.broadcast_to(value, len(curve["age"])) for column, value in curve.items()} for curve in curves],
    )
    return metadata
