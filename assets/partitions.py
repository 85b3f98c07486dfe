"""Flights are read by month and aircraft are forecast by tail. No asset has both kinds of partition."""

from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

import dagster as dg
import duckdb

from assets.stage import Stage
from resources.fleet import Fleet
from resources.outputs.warehouse import WAREHOUSE

BY_MONTH, BY_TAIL = "hums_recordings", "system_rul"
# A backfill takes its partitions when it is launched, and a new fleet has no tail yet. This stands for them all.
EVERY_TAIL = "every tail"
_YEARS_BEFORE_A_FIRST_RUN = 5
_FILLED = {
    BY_MONTH: "SELECT DISTINCT strftime(started_at, '%Y-%m-01') FROM inbox.recordings ORDER BY 1",
    BY_TAIL: "SELECT DISTINCT tail_number FROM system_rul ORDER BY 1",
}
_WITHOUT_FORECAST = "SELECT tail_number FROM installations EXCEPT SELECT tail_number FROM system_rul"
Context = dg.AssetExecutionContext | dg.OpExecutionContext


def months(folder: Path) -> dg.MonthlyPartitionsDefinition:
    """From the first published flight to the month now running."""
    try:
        with duckdb.connect(str(folder / WAREHOUSE), read_only=True) as warehouse:
            [(first,)] = warehouse.execute("SELECT min(started_at)::DATE FROM flights").fetchall()
    except duckdb.Error:
        first = None
    today = date.today()
    start = min(first or date(today.year - _YEARS_BEFORE_A_FIRST_RUN, 1, 1), today)
    return dg.MonthlyPartitionsDefinition(start_date=start.replace(day=1).isoformat(), end_offset=1)


@dataclass(frozen=True)
class Partitions:
    """What Dagster knows of one fleet's months and tails."""

    prefix: str | None = None

    @property
    def tails_name(self) -> str:
        return f"{self.prefix}_tails" if self.prefix else "tails"

    @property
    def tails(self) -> dg.DynamicPartitionsDefinition:
        return dg.DynamicPartitionsDefinition(name=self.tails_name)

    def prepare_first_backfill(self, instance: dg.DagsterInstance) -> None:
        if not instance.get_dynamic_partitions(self.tails_name):
            instance.add_dynamic_partitions(self.tails_name, [EVERY_TAIL])

    def chosen(
        self, context: dg.AssetExecutionContext, fleet: Fleet, stage: Stage
    ) -> set[str] | tuple[datetime, datetime] | None:
        """The tails or the span of months that the run was asked for; None for all."""
        if not (context.has_partition_key or context.has_partition_key_range):
            return None
        if stage.name == BY_MONTH:
            window = context.partition_time_window
            return window.start.replace(tzinfo=None), window.end.replace(tzinfo=None)
        if EVERY_TAIL in context.partition_keys:
            return None
        # A backfill may itself have read an aircraft's first records.
        return {*context.partition_keys, *fleet.store.column(_WITHOUT_FORECAST)}

    def newly_filled(
        self, context: Context, fleet: Fleet, stage: Stage, key: dg.AssetKey, *, whole: bool
    ) -> list[dg.AssetMaterialization]:
        """Registers the tails, and returns an event for each partition that a run of the whole stage has filled.

        An event is costly, so a partition that Dagster already shows as filled gets no other.
        """
        if "installations" in stage.tables:
            self._register_tails(context, fleet)
        if not whole or stage.name not in _FILLED or not (filled := fleet.store.column(_FILLED[stage.name])):
            return []
        shown = context.instance.get_materialized_partitions(key)
        return [dg.AssetMaterialization(key, partition=partition) for partition in filled if partition not in shown]

    def _register_tails(self, context: Context, fleet: Fleet) -> None:
        if tails := fleet.store.column("SELECT DISTINCT tail_number FROM installations ORDER BY 1"):
            context.instance.add_dynamic_partitions(self.tails_name, tails)
            if "dagster/backfill" not in context.run.tags:
                context.instance.delete_dynamic_partition(self.tails_name, EVERY_TAIL)
