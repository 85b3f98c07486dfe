"""A part number's keys for the damage_bands method."""

import itertools
from typing import Self

from pydantic import Field, model_validator

from fleetlife.methods.condition.settings import ReadingKeys
from fleetlife.settings import Finite, Positive, Section


class BandSettings(Section):
    failure: Positive | None = None
    edges: list[Finite] | None = Field(None, min_length=3)
    mean_hours: list[Positive] | None = None
    sd_hours: list[Positive] | None = None
    indicator_sd: Positive | None = None

    @model_validator(mode="after")
    def _whole(self) -> Self:
        stated = [self.mean_hours, self.sd_hours, self.indicator_sd]
        if any(value is not None for value in stated):
            if not (self.edges and self.mean_hours and self.sd_hours and self.indicator_sd):
                raise ValueError("stated bands need edges, mean_hours, sd_hours and indicator_sd")
            if not len(self.edges) - 1 == len(self.mean_hours) == len(self.sd_hours):
                raise ValueError(
                    f"{len(self.edges)} edges make {len(self.edges) - 1} bands; give each a mean and an sd"
                )
        if any(low >= high for row in (self.edges, self.mean_hours) for low, high in itertools.pairwise(row or [])):
            raise ValueError("edges and mean_hours must rise")
        if self.edges and not self.edges[0] < (self.failure or self.edges[-2]) <= self.edges[-1]:
            raise ValueError("failure must lie within the edges")
        return self


class BandKeys(ReadingKeys):
    damage_bands: BandSettings | None = None
