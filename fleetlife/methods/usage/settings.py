"""A part number's keys for the usage method."""

from typing import Annotated, Literal

from pydantic import Field

from fleetlife.settings import Section


class UsageKeys(Section):
    likelihood: Literal["survival", "per_flight"] = "survival"
    # A name for a signal that the part feels, and the recorded signal that it is in each position.
    signals: dict[str, Annotated[dict[str, str], Field(min_length=1)]] = {}
    # What probably wears the part: signals, or features such as "variance of roll_rate".
    drivers: list[str] = []
