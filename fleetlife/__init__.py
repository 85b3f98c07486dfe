"""Which parts will come off, when, and which aircraft that will ground.

The models here take DataFrames, and are the code that runs at night. Each is imported when it is first used.
"""

import importlib
from typing import TYPE_CHECKING, Any

from fleetlife.released.moved import keep_importable

if TYPE_CHECKING:
    from fleetlife.evaluation import metrics as metrics
    from fleetlife.forecasting.system_model import SystemModel as SystemModel
    from fleetlife.methods.adaptive.notebook import AdaptiveLifeModel as AdaptiveLifeModel
    from fleetlife.methods.damage_bands.notebook import DamageBandLifeModel as DamageBandLifeModel
    from fleetlife.methods.learned.notebook import LearnedLifeModel as LearnedLifeModel
    from fleetlife.methods.precursors.notebook import PrecursorModel as PrecursorModel
    from fleetlife.methods.trend.notebook import TrendLifeModel as TrendLifeModel
    from fleetlife.methods.usage.usage_model import UsageModel as UsageModel
    from fleetlife.methods.vibration.notebook import VibrationLifeModel as VibrationLifeModel
    from fleetlife.survival.life_model import LifeModel as LifeModel
    from fleetlife.trees.fault_tree import FaultTree as FaultTree
    from fleetlife.trees.gates import Gate as Gate

_HOMES = {
    "AdaptiveLifeModel": "methods.adaptive.notebook",
    "DamageBandLifeModel": "methods.damage_bands.notebook",
    "FaultTree": "trees.fault_tree",
    "Gate": "trees.gates",
    "LearnedLifeModel": "methods.learned.notebook",
    "LifeModel": "survival.life_model",
    "PrecursorModel": "methods.precursors.notebook",
    "SystemModel": "forecasting.system_model",
    "TrendLifeModel": "methods.trend.notebook",
    "UsageModel": "methods.usage.usage_model",
    "VibrationLifeModel": "methods.vibration.notebook",
}
__all__ = [*_HOMES, "metrics"]


def __getattr__(name: str) -> Any:
    if name == "metrics":
        return importlib.import_module("fleetlife.evaluation.metrics")
    if name in _HOMES:
        return getattr(importlib.import_module(f"fleetlife.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'fleetlife' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*globals(), *__all__]


keep_importable()
