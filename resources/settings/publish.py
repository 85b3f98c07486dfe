"""The keys of `[publish]`."""

from pydantic import Field

from fleetlife.settings import Section


class PublishSettings(Section):
    hold_loss: float | None = Field(None, gt=0, le=1)
    wait_seconds: float = Field(60, ge=0, allow_inf_nan=False)
    history_rows: int = Field(500_000, ge=1)
