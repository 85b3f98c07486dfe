"""The keys of `[schedule]`, `[notices]` and `[compute]`."""

from pydantic import Field, field_validator

from fleetlife.settings import Section


class ScheduleSettings(Section):
    cron: str = "0 2 * * *"
    watch_inbox: bool = False
    quiet_minutes: float = Field(5, ge=0, allow_inf_nan=False)
    fresh_hours: float = Field(30, ge=0.02, le=1e5)
    webhook: str | None = Field(None, pattern=r"^https?://\S+$")
    own_assets: str | None = Field(None, pattern=r"\.py$")
    asset_prefix: str | None = Field(None, pattern=r"^[A-Za-z0-9_]+$")

    @field_validator("cron")
    @classmethod
    def _dagster_accepts(cls, cron: str) -> str:
        import dagster

        try:
            dagster.ScheduleDefinition(name="trial", job_name="trial", cron_schedule=cron)
        except dagster.DagsterInvalidDefinitionError:
            raise ValueError(f'{cron!r} is no cron line; "0 2 * * *" means 02:00 every day') from None
        return cron


class NoticeSettings(Section):
    """Where notices go."""


class ComputeSettings(Section):
    scheduler: str | None = None
    wait_seconds: float = Field(60, gt=0, allow_inf_nan=False)
    threads: int | None = Field(None, ge=1, le=256)
