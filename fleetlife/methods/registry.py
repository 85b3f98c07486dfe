"""Every forecasting method. Settings, assets, `auto`, the backtest and alerts all follow from this list."""

from typing import Any

from fleetlife.methods.adaptive.method import Adaptive
from fleetlife.methods.age.method import Age
from fleetlife.methods.base import ForecastMethod
from fleetlife.methods.damage_bands.method import Bands
from fleetlife.methods.learned.method import Learned
from fleetlife.methods.precursors.method import Precursors
from fleetlife.methods.trend.method import Trend
from fleetlife.methods.usage.method import Paper, Usage
from fleetlife.methods.vibration.method import Vibration

# The life model comes first, and each later judge's choice goes before the earlier ones'. Where methods of readings
# cannot be scored, `auto` takes the first whose model the settings state.
METHODS: list[ForecastMethod[Any]] = [
    Age(),
    Usage(),
    Paper(),
    Vibration(),
    Bands(),
    Trend(),
    Adaptive(),
    Learned(),
    Precursors(),
]


def nightly_methods() -> list[ForecastMethod[Any]]:
    return [method for method in METHODS if method.nightly]


def method_named(name: str) -> ForecastMethod[Any]:
    return next(method for method in METHODS if method.name == name)
