"""A stage for each method of the registry."""

import inspect
from typing import Any

from assets.assembly.lives import lives
from assets.condition.readings import readings
from assets.models.fitting import fit_method
from assets.models.life_models import life_models
from assets.stage import Metadata, Stage, stage
from assets.usage.features import hazard_zones
from fleetlife.methods.base import ForecastMethod
from fleetlife.methods.registry import nightly_methods
from resources.fleet import Fleet

# What a method may read; and the stages of those methods that write tables of their own beside their models.
_STAGES = {known.name: known for known in (lives, readings, life_models, hazard_zones)}


def _fitting_stage(method: ForecastMethod[Any]) -> Stage:
    def fit(fleet: Fleet) -> Metadata:
        return fit_method(fleet, method)[1]

    fit.__name__, fit.__doc__ = method.asset, inspect.getdoc(method)
    return stage("condition", after=[_STAGES[name] for name in method.reads])(fit)


FITTING_STAGES = [_STAGES.get(method.asset) or _fitting_stage(method) for method in nightly_methods()]
