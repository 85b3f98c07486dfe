"""The stages that make the night's results. A stage joins them by being defined in one of these groups."""

import importlib
import pkgutil

from assets.stage import Stage

_GROUPS = ("assembly", "missions", "usage", "condition", "models", "forecasts", "planning")


def final_stages() -> list[Stage]:
    """Those that no other follows, so that the warehouse must."""
    packages = [importlib.import_module(f"assets.{group}") for group in _GROUPS]
    modules = [
        importlib.import_module(found.name)
        for package in packages
        for found in pkgutil.iter_modules(package.__path__, f"{package.__name__}.")
    ]
    stages = dict.fromkeys(thing for module in modules for thing in vars(module).values() if isinstance(thing, Stage))
    followed = {earlier for stage in stages for earlier in stage.upstream()}
    return [stage for stage in stages if stage not in followed]
