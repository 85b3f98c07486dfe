"""Stages as Dagster assets, with their schemas, partitions and checks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Any

import dagster as dg
import duckdb

import sql
from assets.catalog import EVERY_TAIL, Catalog
from assets.running import BY_MONTH, check_name, is_blocking, run_stage
from assets.stage import INBOX, Stage
from resources.outputs.warehouse import WAREHOUSE
from sql.catalog import relations

_YEARS_BEFORE_A_FIRST_RUN = 5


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


def _chosen(context: dg.AssetExecutionContext, stage: Stage) -> set[str] | tuple[datetime, datetime] | None:
    """The tails or the span of months that the run was asked for; None for all."""
    if not (context.has_partition_key or context.has_partition_key_range):
        return None
    if stage.name == BY_MONTH:
        window = context.partition_time_window
        return window.start.replace(tzinfo=None), window.end.replace(tzinfo=None)
    return None if EVERY_TAIL in context.partition_keys else set(context.partition_keys)


def _table_metadata(stage: Stage) -> dict[str, Any]:
    if not stage.tables:
        return {}
    table = relations()[stage.tables[0]]
    columns = [dg.TableColumn(name, sql_type, table.comment(name)) for name, sql_type in table.types.items()]
    return {"dagster/table_name": table.name, "dagster/column_schema": dg.TableSchema(columns)}


@dataclass(frozen=True)
class Graph(Catalog):
    """One fleet's assets."""

    sources: Sequence[dg.AssetKey] = ()  # the operator's assets that fill the inbox

    def asset(
        self,
        stage: Stage,
        partitions: dg.PartitionsDefinition | None = None,
        freshness: dg.FreshnessPolicy | None = None,
    ) -> dg.AssetsDefinition:
        """The stage as a step of its own."""
        key = self.key(stage.name)
        parents = self.sources if stage.group == INBOX else []
        parents = [*parents, *(self.key(parent.name) for parent in stage.after)]
        mapping = dg.AllPartitionMapping() if partitions else None
        spec = dg.AssetSpec(
            key,
            deps=[dg.AssetDep(parent, partition_mapping=mapping) for parent in parents],
            description=stage.description,
            group_name=stage.group,
            kinds={"duckdb"},
            metadata=_table_metadata(stage),
            partitions_def=partitions,
            freshness_policy=freshness,
        )
        check_specs = [
            dg.AssetCheckSpec(
                check_name(check), asset=key, description=sql.description(check), blocking=is_blocking(check)
            )
            for check in stage.checks
        ]

        @dg.multi_asset(
            name=f"{stage.name}_by_partition" if partitions else stage.name,
            specs=[spec],
            check_specs=check_specs,
            backfill_policy=dg.BackfillPolicy.single_run() if partitions else None,
            required_resource_keys={"fleet"},
        )
        def step(context: dg.AssetExecutionContext) -> Iterator[dg.MaterializeResult]:
            fleet = context.resources.fleet
            outcome = run_stage(fleet, stage, _chosen(context, stage) if partitions else None)
            yield self.result(context, outcome)
            outcome.stop_if_blocked()

        return step
