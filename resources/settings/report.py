"""The keys of `[report]`."""

from typing import Annotated

from pydantic import Field

from fleetlife.settings import Section


class ReportSettings(Section):
    horizons_days: list[Annotated[float, Field(gt=0, le=36500)]] = Field([7, 21, 90], min_length=1, max_length=5)
