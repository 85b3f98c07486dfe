"""The keys of `[records]`."""

from datetime import date

from pydantic import Field

from fleetlife.settings import Section


class RecordSettings(Section):
    join_gap_seconds: float = Field(60, ge=0)
    stale_days: float = Field(30, gt=0)
    fresh_days: float = Field(7, gt=0)
    removals_from: date | None = Field(None, strict=False)
