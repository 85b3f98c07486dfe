"""A part number's keys that all methods of readings share."""

from typing import Literal

from pydantic import Field

from fleetlife.settings import Finite, Section

Direction = Literal["rising", "falling"]  # the way in which an indicator moves toward failure


class Threshold(Section):
    mean: Finite
    sd: Finite = Field(0, ge=0)
    direction: Direction | None = None


class FromHums(Section):
    statistic: Literal["mean", "sd", "variance", "rms", "skewness", "kurtosis"] = "mean"
    signal: str | dict[str, str]

    @property
    def signals(self) -> list[tuple[str | None, str]]:
        """Position and signal; no position means all."""
        return [(None, self.signal)] if isinstance(self.signal, str) else list(self.signal.items())


class ReadingKeys(Section):
    indicators: list[str] | None = Field(None, min_length=1)
    conditions: list[str] = []
    from_hums: dict[str, FromHums] = {}
    threshold: Threshold | None = None
