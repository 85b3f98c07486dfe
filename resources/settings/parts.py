"""The keys of `fleet.toml` under `[parts."NUMBER"]`."""

from typing import Literal

from fleetlife.methods.adaptive.settings import AdaptiveKeys
from fleetlife.methods.age.settings import LifeKeys
from fleetlife.methods.damage_bands.settings import BandKeys
from fleetlife.methods.trend.settings import TrendKeys
from fleetlife.methods.usage.settings import UsageKeys
from fleetlife.methods.vibration.settings import VibrationKeys
from fleetlife.planning.settings import PlanningKeys
from resources.settings.identity import IdentityKeys


class PartSettings(LifeKeys, UsageKeys, TrendKeys, VibrationKeys, BandKeys, AdaptiveKeys, PlanningKeys, IdentityKeys):
    method: Literal["auto", "age", "usage", "trend", "vibration", "damage_bands", "learned", "adaptive"] = "auto"

    def wants(self, method: Literal["vibration", "damage_bands"]) -> bool:
        return self.method == method or (self.method == "auto" and getattr(self, method) is not None)
