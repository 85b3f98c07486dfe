"""A part number's keys for the usage method."""

from typing import Literal

from fleetlife.settings import Section


class UsageKeys(Section):
    likelihood: Literal["survival", "per_flight"] = "survival"
