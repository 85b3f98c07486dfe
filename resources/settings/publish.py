"""The keys of `[publish]`."""

from pydantic import Field

from fleetlife.settings import Section


class PublishSettings(Section):
    hold_loss: float | None = Field(None, gt=0, le=1)
