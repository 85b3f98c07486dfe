"""The keys of `[schedule]`, `[notices]` and `[compute]`."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, field_validator

from fleetlife.settings import Section

_EVERY_DAY = r"[0-5]?[0-9] ([01]?[0-9]|2[0-3]) \* \* \*"


def _address(pattern: str, example: str) -> BeforeValidator:
    """An address is a secret, so unlike pydantic's own errors this one does not quote it."""

    def checked(address: Any) -> Any:
        if not isinstance(address, str) or not re.fullmatch(pattern, address):
            raise ValueError(f"this is no address such as {example}")
        return address

    return BeforeValidator(checked)


WebAddress = Annotated[str, _address(r"https?://\S+", "https://example.org/hook")]
ServiceAddress = Annotated[str, _address(r"\w+://\S+", "mailtos://USER:PASSWORD@example.org")]


class ScheduleSettings(Section):
    cron: str = "0 2 * * *"
    watch_inbox: bool = False
    quiet_minutes: float = Field(5, ge=0, allow_inf_nan=False)
    fresh_hours: float = Field(30, ge=0.02, le=1e5)
    timeout_hours: float = Field(6, gt=0, le=1000)
    keep_runs: int = Field(30, ge=1)
    webhook: WebAddress | None = None
    own_assets: str | None = Field(None, pattern=r"\.py$")
    asset_prefix: str | None = Field(None, pattern=r"^[A-Za-z0-9_]+$")

    @field_validator("cron")
    @classmethod
    def _dagster_accepts(cls, cron: str) -> str:
        if re.fullmatch(_EVERY_DAY, cron):
            return cron  # without the second that loading Dagster takes
        import dagster

        try:
            dagster.ScheduleDefinition(name="trial", job_name="trial", cron_schedule=cron)
        except dagster.DagsterInvalidDefinitionError:
            raise ValueError(f'{cron!r} is no cron line; "0 2 * * *" means 02:00 every day') from None
        return cron


class NoticeSettings(Section):
    """Where notices go, beside `schedule.webhook`."""

    send_to: list[ServiceAddress] = []
    heartbeat: WebAddress | None = None
    new_alerts: bool = True

    @field_validator("send_to", mode="before")
    @classmethod
    def _one_or_several(cls, addresses: Any) -> Any:
        return [addresses] if isinstance(addresses, str) else addresses


class ComputeSettings(Section):
    scheduler: str | None = None
    wait_seconds: float = Field(60, gt=0, allow_inf_nan=False)
    threads: int | None = Field(None, ge=1, le=256)
