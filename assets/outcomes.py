"""Running a stage for Dagster: its metadata, plots and row counts, and the results of its checks."""

import json
import logging
import time
from dataclasses import dataclass

import dagster as dg

import sql
from assets.publishing.announcements import announce
from assets.publishing.report import key_plots
from assets.stage import Metadata, Stage
from resources.errors import NightHeld
from resources.fleet import Fleet

UNDELIVERED = "undelivered"
_EXAMPLES = 10


def check_name(check: str) -> str:
    return check.rpartition("/")[2]


def is_blocking(check: str) -> bool:
    """Such a check stops the run. Any other only warns: the forecasts that it touches carry a flag of their own."""
    return check.startswith("checks/blocking/")


@dataclass(frozen=True)
class Outcome:
    metadata: Metadata
    checks: list[dg.AssetCheckResult]

    def evaluations(self, key: dg.AssetKey) -> list[dg.AssetCheckEvaluation]:
        """The checks, as a step that is no asset reports them."""
        return [
            dg.AssetCheckEvaluation(
                key,
                str(check.check_name),
                check.passed,
                check.metadata,
                severity=check.severity,
                description=check.description,
                blocking=check.severity == dg.AssetCheckSeverity.ERROR,
            )
            for check in self.checks
        ]

    def stop_if_blocked(self) -> None:
        for check in self.checks:
            if not check.passed and check.severity == dg.AssetCheckSeverity.ERROR:
                raise NightHeld(check.description)


def _evaluate(fleet: Fleet, check: str) -> dg.AssetCheckResult:
    """A check is a query for the offending rows. The column `message` of a blocking one tells the user why."""
    offending = fleet.store.connection.sql(sql.text(check)).to_arrow_table()
    rows = offending.slice(0, _EXAMPLES).to_pylist()
    examples = json.dumps(rows, default=str)
    return dg.AssetCheckResult(
        check_name=check_name(check),
        passed=not rows,
        severity=dg.AssetCheckSeverity.ERROR if is_blocking(check) else dg.AssetCheckSeverity.WARN,
        description=" ".join(row["message"] for row in rows) if rows and is_blocking(check) else None,
        metadata={"offending rows": offending.num_rows, "examples": dg.MetadataValue.text(examples)},
    )


def _row_counts(fleet: Fleet, stage: Stage) -> Metadata:
    if not stage.tables:
        return {}
    [counts] = fleet.store.rows("SELECT " + ", ".join(f"(SELECT count(*) FROM {table})" for table in stage.tables))
    by_table = {f"rows in {table}": count for table, count in zip(stage.tables, counts, strict=True)}
    return by_table | {"dagster/row_count": counts[0]}


def run_stage(fleet: Fleet, stage: Stage, log: logging.Logger, partitions: object = None) -> Outcome:
    """`partitions` is the stage's argument in a run of some months or tails."""
    started = time.monotonic()
    tasks_before, notes_before = fleet.compute.done_on_cluster, len(fleet.compute.notes)
    metadata = stage(fleet) if partitions is None else stage(fleet, partitions)
    if tasks := fleet.compute.done_on_cluster - tasks_before:
        metadata["tasks on the cluster"] = tasks
    for note in fleet.compute.notes[notes_before:]:
        log.warning(note)
    metadata |= {name: dg.MetadataValue.md(plot) for name, plot in key_plots(fleet, stage.name).items()}
    metadata |= _row_counts(fleet, stage)
    checks = [_evaluate(fleet, check) for check in stage.checks]
    if undelivered := announce(fleet, stage.name):
        metadata[UNDELIVERED] = undelivered
        log.warning(undelivered)
    metadata["seconds"] = round(time.monotonic() - started, 3)
    return Outcome(metadata, checks)
