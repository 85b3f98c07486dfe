"""Stages as Dagster assets, with their schemas, row counts and checks."""

from collections.abc import Iterator
from typing import Any

import dagster as dg

import sql
from assets.forecasts.systems import system_rul
from assets.inbox import hums_recordings
from assets.publishing.report import key_plots
from assets.stage import Stage
from resources.fleet import Fleet
from sql.catalog import relations

TAILS = dg.DynamicPartitionsDefinition(name="tails")
_EXAMPLES = 10


def _spec(
    stage: Stage, partitions: dg.PartitionsDefinition | None, freshness: dg.FreshnessPolicy | None
) -> dg.AssetSpec:
    metadata: dict[str, Any] = {}
    if stage.tables:
        table = relations()[stage.tables[0]]
        columns = [dg.TableColumn(name, type_, table.comment(name)) for name, type_ in table.types.items()]
        metadata = {"dagster/table_name": table.name, "dagster/column_schema": dg.TableSchema(columns)}
    return dg.AssetSpec(
        stage.name,
        deps=[
            dg.AssetDep(parent.name, partition_mapping=dg.AllPartitionMapping() if partitions else None)
            for parent in stage.after
        ],
        description=stage.description,
        group_name=stage.group,
        kinds={"duckdb"},
        metadata=metadata,
        partitions_def=partitions,
        freshness_policy=freshness,
    )


def _check_name(check: str) -> str:
    return check.rpartition("/")[2]


def _check(fleet: Fleet, check: str) -> dg.AssetCheckResult:
    """A failed check warns and does not block: the forecasts that it touches carry a flag of their own."""
    offending = fleet.store.frame(sql.text(check))
    examples = offending.head(_EXAMPLES).to_json(orient="records", date_format="iso")
    return dg.AssetCheckResult(
        check_name=_check_name(check),
        passed=offending.empty,
        severity=dg.AssetCheckSeverity.WARN,
        metadata={"offending rows": len(offending), "examples": dg.MetadataValue.text(examples)},
    )


def _chosen_partitions(context: dg.AssetExecutionContext, stage: Stage) -> list[Any]:
    """The stage's argument in a run of some partitions. A run of none does all the work."""
    if not (context.has_partition_key or context.has_partition_key_range):
        return []
    if stage is system_rul:
        return [set(context.partition_keys)]
    return [tuple(moment.replace(tzinfo=None) for moment in context.partition_time_window)]


def _register_tails(context: dg.AssetExecutionContext, fleet: Fleet) -> None:
    tails = fleet.store.column("SELECT DISTINCT tail_number FROM installations ORDER BY 1")
    context.instance.add_dynamic_partitions("tails", tails)


def _whole_partitions(fleet: Fleet, stage: Stage) -> list[str]:
    """The partitions that a run of the whole stage has covered."""
    if stage is system_rul:
        return fleet.store.column("SELECT DISTINCT tail_number FROM system_rul ORDER BY 1")
    if stage is hums_recordings:
        return fleet.store.column("SELECT DISTINCT strftime(started_at, '%Y-%m-01') FROM inbox.recordings ORDER BY 1")
    return []


def as_asset(
    stage: Stage, partitions: dg.PartitionsDefinition | None = None, freshness: dg.FreshnessPolicy | None = None
) -> dg.AssetsDefinition:
    @dg.multi_asset(
        name=f"{stage.name}_by_partition" if partitions else stage.name,
        specs=[_spec(stage, partitions, freshness)],
        check_specs=[
            dg.AssetCheckSpec(_check_name(c), asset=stage.name, description=sql.description(c)) for c in stage.checks
        ],
        backfill_policy=dg.BackfillPolicy.single_run() if partitions else None,
        required_resource_keys={"fleet"},
    )
    def asset(context: dg.AssetExecutionContext) -> Iterator[dg.MaterializeResult]:
        fleet: Fleet = context.resources.fleet
        chosen = _chosen_partitions(context, stage) if partitions else []
        on_cluster, notes = fleet.compute.done_on_cluster, len(fleet.compute.notes)
        metadata = stage(fleet, *chosen)
        if tasks := fleet.compute.done_on_cluster - on_cluster:
            metadata["tasks on the cluster"] = tasks
        for note in fleet.compute.notes[notes:]:
            context.log.warning(note)
        metadata |= {name: dg.MetadataValue.md(plot) for name, plot in key_plots(fleet, stage.name).items()}
        counts = [fleet.store.value(f"SELECT count(*) FROM {table}") for table in stage.tables]
        metadata |= {f"rows in {table}": count for table, count in zip(stage.tables, counts, strict=True)}
        metadata |= {"dagster/row_count": counts[0]} if counts else {}
        if "installations" in stage.tables:
            _register_tails(context, fleet)
        if not chosen and (covered := _whole_partitions(fleet, stage)):
            # An event is costly, so a partition that Dagster already shows as filled gets no other.
            filled = context.instance.get_materialized_partitions(context.asset_key)
            for partition in (each for each in covered if each not in filled):
                context.log_event(dg.AssetMaterialization(stage.name, partition=partition))
        yield dg.MaterializeResult(metadata=metadata, check_results=[_check(fleet, check) for check in stage.checks])

    return asset
