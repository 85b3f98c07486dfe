"""Running a stage as a night does: with its checks, plots, row counts and announcements."""

import json
import time

import sql
from assets.outcomes import UNDELIVERED, Check, Outcome
from assets.publishing.announcements import announce
from assets.publishing.report import key_plots, report
from assets.stage import Metadata, Stage
from resources.fleet import Fleet

BY_MONTH, BY_TAIL = "hums_recordings", "system_rul"  # the stages that can be run for some partitions
_FILLED = {
    BY_MONTH: "SELECT DISTINCT strftime(started_at, '%Y-%m-01') FROM inbox.recordings ORDER BY 1",
    BY_TAIL: "SELECT DISTINCT tail_number FROM system_rul ORDER BY 1",
}
_TAILS = "SELECT DISTINCT tail_number FROM installations ORDER BY 1"
_EXAMPLES = 10


def night_stages(*, with_backtest: bool = False) -> list[Stage]:
    """Each after those that it needs."""
    last = report
    if with_backtest:
        from assets.publishing.backtest import backtest

        last = backtest
    return [*last.upstream(), last]


def check_name(check: str) -> str:
    return check.rpartition("/")[2]


def is_blocking(check: str) -> bool:
    return check.startswith("checks/blocking/")


def _evaluate(fleet: Fleet, check: str) -> Check:
    """A check is a query for the offending rows. The column `message` of a blocking one tells the user why."""
    offending = fleet.store.connection.sql(sql.text(check)).to_arrow_table()
    rows = offending.slice(0, _EXAMPLES).to_pylist()
    message = " ".join(row["message"] for row in rows) if rows and is_blocking(check) else None
    return Check(check_name(check), is_blocking(check), offending.num_rows, json.dumps(rows, default=str), message)


def _row_counts(fleet: Fleet, stage: Stage) -> Metadata:
    if not stage.tables:
        return {}
    [counts] = fleet.store.rows("SELECT " + ", ".join(f"(SELECT count(*) FROM {table})" for table in stage.tables))
    by_table = {f"rows in {table}": count for table, count in zip(stage.tables, counts, strict=True)}
    return by_table | {"dagster/row_count": counts[0]}


def run_stage(fleet: Fleet, stage: Stage, partitions: object = None) -> Outcome:
    """`partitions` is the stage's argument in a run of some months or tails."""
    started = time.monotonic()
    tasks_before, notes_before = fleet.compute.done_on_cluster, len(fleet.compute.notes)
    metadata = stage(fleet) if partitions is None else stage(fleet, partitions)
    metadata |= _row_counts(fleet, stage)
    if tasks := fleet.compute.done_on_cluster - tasks_before:
        metadata["tasks on the cluster"] = tasks
    warnings = fleet.compute.notes[notes_before:]
    if undelivered := announce(fleet, stage.name):
        metadata[UNDELIVERED] = undelivered
        warnings.append(undelivered)
    outcome = Outcome(
        stage.name,
        metadata,
        key_plots(fleet, stage.name),
        [_evaluate(fleet, check) for check in stage.checks],
        warnings,
        tails=fleet.store.column(_TAILS) if "installations" in stage.tables else [],
        partitions=fleet.store.column(_FILLED[stage.name]) if partitions is None and stage.name in _FILLED else [],
    )
    metadata["seconds"] = round(time.monotonic() - started, 3)
    return outcome
