"""Import paths of 0.1.0, and the modules that hold their names now."""

import importlib
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# A name is looked for in each of the new modules in turn, and last among the thin wrappers in this package.
MOVED: dict[str, tuple[str, ...]] = {
    "acuna": ("survival.acuna",),
    "adaptive": ("methods.adaptive",),
    "adaptive.compression": ("methods.adaptive.compression",),
    "adaptive.familiarity": ("methods.adaptive.familiarity",),
    "adaptive.growth": ("methods.adaptive.growth",),
    "adaptive.network": ("methods.adaptive.network",),
    "adaptive.noise": ("methods.adaptive.noise",),
    "adaptive.propagation": ("methods.adaptive.propagation",),
    "adaptive.readings": ("methods.adaptive.gaps",),
    "adaptive.regression": ("methods.adaptive.regression",),
    "adaptive.signal_model": ("methods.adaptive.signal_model",),
    "adaptive.surrogate": ("methods.adaptive.surrogate",),
    "adaptive.window": ("methods.adaptive.window",),
    "age": ("methods.age.model",),
    "choice": ("methods.usage.comparison",),
    "condition": ("methods.condition",),
    "condition.adaptive": ("methods.adaptive.model",),
    "condition.alerts": ("methods.condition.alerts",),
    "condition.boosting": ("methods.learned.boosting",),
    "condition.cleaning": ("methods.condition.cleaning",),
    "condition.contest": ("methods.condition.contest",),
    "condition.damage_bands": ("methods.damage_bands.model",),
    "condition.growth_curves": ("methods.learned.growth_curves",),
    "condition.kalman": ("methods.trend.kalman",),
    "condition.learned": ("methods.learned.model",),
    "condition.learned_features": ("methods.learned.features",),
    "condition.readings": ("methods.condition.series",),
    "condition.smoothing": ("methods.learned.smoothing",),
    "condition.trackers": ("methods.vibration.trackers",),
    "condition.trend": ("methods.trend.model",),
    "condition.vibration": ("methods.vibration.model",),
    "cut_sets": ("trees.cut_sets",),
    "diagrams": ("trees.diagrams",),
    "event_laws": ("trees.event_laws",),
    "expressions": ("signals.expressions",),
    "fault_tree": ("trees.fault_tree",),
    "features": ("methods.usage.features",),
    "forecast": ("methods.prediction",),
    "gates": ("trees.gates",),
    "hazard_zones": ("survival.hazard_zones",),
    "horizon": ("flying.horizon",),
    "importance": ("trees.importance",),
    "increments": ("flying.increments",),
    "metrics": ("evaluation.metrics",),
    "missions": ("flying.missions",),
    "moments": ("signals.moments",),
    "other_removals": ("survival.other_removals",),
    "outlook": ("flying.outlook",),
    "paper": ("methods.usage.paper",),
    "profiles": ("signals.profiles",),
    "projection": ("flying.projection",),
    "scoring": ("evaluation.scoring",),
    "systems": ("forecasting.systems",),
    "tree_modules": ("trees.modules",),
    "usage": ("methods.usage.projector",),
    "variable_orders": ("trees.variable_orders",),
    "wear": ("methods.usage.wear",),
    "weibull": ("survival.weibull",),
}
_PACKAGE = "fleetlife."
_WRAPPERS = ("released.forecasting", "released.lives", "released.usage", "released.condition", "released.planning")


class _MovedModule(ModuleType):
    def _homes(self) -> Sequence[str]:
        return MOVED[self.__name__.removeprefix(_PACKAGE)]

    def __dir__(self) -> list[str]:
        return sorted({name for home in self._homes() for name in vars(importlib.import_module(_PACKAGE + home))})

    def __getattr__(self, name: str) -> Any:
        if name == "__all__":
            return [public for public in dir(self) if not public.startswith("_")]
        if name.startswith("__"):
            raise AttributeError(name)
        if f"{self.__name__}.{name}".removeprefix(_PACKAGE) in MOVED:
            return importlib.import_module(f"{self.__name__}.{name}")
        for home in (*self._homes(), *_WRAPPERS):
            if name in (names := vars(importlib.import_module(_PACKAGE + home))):
                return names[name]
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")


class _Finder:
    """Asked last, so only for a module that has no file."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name.startswith(_PACKAGE) and name.removeprefix(_PACKAGE) in MOVED:
            return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _MovedModule(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        """Its names are fetched when they are asked for."""


def keep_importable() -> None:
    sys.meta_path.append(_Finder())
