"""The keys of `[features]` and `[missions]`."""

import difflib
from typing import Annotated

from pydantic import Field, field_validator

from fleetlife.flying.increments import DEFAULT_FAMILIES
from fleetlife.settings import Section


class FeatureSettings(Section):
    selected: int = Field(5, ge=1, le=50)
    trusted: list[str] = []  # signals whose steps are real, and never a sensor's fault


class MissionSettings(Section):
    side: int | None = Field(None, ge=1, le=30)
    sigma: float | None = Field(None, gt=0)
    learning_rate: float = Field(0.4, gt=0, le=1)
    tune: bool = False  # take sigma and learning_rate from the best row of map_tuning
    increment_families: list[str] | str = list(DEFAULT_FAMILIES)
    names: dict[str, Annotated[list[Annotated[int, Field(ge=0, lt=900)]], Field(min_length=1)]] = {}

    @field_validator("increment_families")
    @classmethod
    def _scipy_knows(cls, families: list[str] | str) -> list[str] | str:
        from scipy import stats

        if isinstance(families, str):
            if families not in ("popular", "full"):
                raise ValueError('give "popular", "full" or a list of scipy.stats names')
            return families
        for family in families:
            if not isinstance(getattr(stats, family, None), stats.rv_continuous):
                nearest = difflib.get_close_matches(family, dir(stats), n=1, cutoff=0)
                raise ValueError(f"{family!r} is no continuous law of scipy.stats; did you mean {nearest[0]}?")
        return families
