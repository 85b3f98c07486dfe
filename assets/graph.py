"""Stages as Dagster assets, with their schemas, partitions and checks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import dagster as dg

import sql
from assets.outcomes import check_name, is_blocking, run_stage
from assets.partitions import Partitions
from assets.stage import INBOX, Stage
from sql.catalog import relations


def _table_metadata(stage: Stage) -> dict[str, Any]:
    if not stage.tables:
        return {}
    table = relations()[stage.tables[0]]
    columns = [dg.TableColumn(name, sql_type, table.comment(name)) for name, sql_type in table.types.items()]
    return {"dagster/table_name": table.name, "dagster/column_schema": dg.TableSchema(columns)}


@dataclass(frozen=True)
class Graph:
    """How one fleet's stages appear in Dagster."""

    prefix: str | None = None  # of every key, to tell apart fleets that share a Dagster instance
    sources: Sequence[dg.AssetKey] = ()  # the operator's assets that fill the inbox

    def key(self, stage_name: str) -> dg.AssetKey:
        return dg.AssetKey([self.prefix, stage_name] if self.prefix else stage_name)

    @property
    def partitions(self) -> Partitions:
        return Partitions(self.prefix)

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
            chosen = self.partitions.chosen(context, fleet, stage) if partitions else None
            outcome = run_stage(fleet, stage, context.log, chosen)
            for filled in self.partitions.newly_filled(context, fleet, stage, key, whole=chosen is None):
                context.log_event(filled)
            yield dg.MaterializeResult(metadata=outcome.metadata, check_results=outcome.checks)
            outcome.stop_if_blocked()

        return step

    def in_one_step(self, stages: Sequence[Stage]) -> dg.OpDefinition:
        """The same stages, materialisations and checks, for the command line.

        Dagster logs five more events for each asset that is a step, which is most of a small fleet's night.
        """

        @dg.op(required_resource_keys={"fleet"}, out={})
        def every_stage(context: dg.OpExecutionContext) -> Iterator[dg.AssetMaterialization | dg.AssetCheckEvaluation]:
            """Each stage in turn, from the inbox on."""
            fleet = context.resources.fleet
            for stage in stages:
                key = self.key(stage.name)
                outcome = run_stage(fleet, stage, context.log)
                yield from self.partitions.newly_filled(context, fleet, stage, key, whole=True)
                yield dg.AssetMaterialization(key, metadata=outcome.metadata)
                yield from outcome.evaluations(key)
                outcome.stop_if_blocked()

        return every_stage
