"""One fleet's entries in Dagster's catalog: the keys of its assets, its tails, and outcomes as events."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import dagster as dg

from assets.outcomes import Check, Outcome

# A backfill takes its partitions when it is launched, and a new fleet has no tail yet. This stands for them all.
EVERY_TAIL = "every tail"
Context = dg.AssetExecutionContext | dg.OpExecutionContext


def _metadata(outcome: Outcome) -> dict[str, Any]:
    return outcome.metadata | {name: dg.MetadataValue.md(plot) for name, plot in outcome.plots.items()}


def _verdict(check: Check) -> dict[str, Any]:
    """The arguments that Dagster's two kinds of check result share."""
    return {
        "check_name": check.name,
        "passed": not check.offending_rows,
        "severity": dg.AssetCheckSeverity.ERROR if check.blocking else dg.AssetCheckSeverity.WARN,
        "description": check.message,
        "metadata": {"offending rows": check.offending_rows, "examples": dg.MetadataValue.text(check.examples)},
    }


@dataclass(frozen=True)
class Catalog:
    prefix: str | None = None  # of every key, to tell apart fleets that share a Dagster instance

    def key(self, stage_name: str) -> dg.AssetKey:
        return dg.AssetKey([self.prefix, stage_name] if self.prefix else stage_name)

    @property
    def tails_name(self) -> str:
        return f"{self.prefix}_tails" if self.prefix else "tails"

    def prepare_first_backfill(self, instance: dg.DagsterInstance) -> None:
        if not instance.get_dynamic_partitions(self.tails_name):
            instance.add_dynamic_partitions(self.tails_name, [EVERY_TAIL])

    def result(self, context: dg.AssetExecutionContext, outcome: Outcome) -> dg.MaterializeResult:
        """For the step that is the stage's asset."""
        for event in self._note(context, outcome):
            context.log_event(event)
        checks = [dg.AssetCheckResult(**_verdict(check)) for check in outcome.checks]
        return dg.MaterializeResult(metadata=_metadata(outcome), check_results=checks)

    def events(self, context: Context, outcome: Outcome) -> Iterator[dg.AssetMaterialization | dg.AssetCheckEvaluation]:
        """The same, for a step that reports on many stages."""
        key = self.key(outcome.stage)
        yield from self._note(context, outcome)
        yield dg.AssetMaterialization(key, metadata=_metadata(outcome))
        for check in outcome.checks:
            yield dg.AssetCheckEvaluation(key, blocking=check.blocking, **_verdict(check))

    def _note(self, context: Context, outcome: Outcome) -> list[dg.AssetMaterialization]:
        """Logs the warnings, registers the tails, and returns an event for each partition that is newly filled.

        An event is costly, so a partition that Dagster already shows as filled gets no other.
        """
        for warning in outcome.warnings:
            context.log.warning(warning)
        if outcome.tails:
            context.instance.add_dynamic_partitions(self.tails_name, outcome.tails)
            if "dagster/backfill" not in context.run.tags:
                context.instance.delete_dynamic_partition(self.tails_name, EVERY_TAIL)
        if not outcome.partitions:
            return []
        key = self.key(outcome.stage)
        shown = context.instance.get_materialized_partitions(key)
        return [dg.AssetMaterialization(key, partition=name) for name in outcome.partitions if name not in shown]
