"""The other end of `recorder.py`: playing a night's outcomes into Dagster. It loads none of the engine."""

import gc
import os
import pickle
import signal
import sys
from collections.abc import Iterator
from dataclasses import replace

import dagster as dg

from assets.catalog import Catalog
from assets.outcomes import Outcome
from pipelines.history import KILLED, close_abandoned, command_tags, prune
from pipelines.home import QUIET, open_instance
from pipelines.jobs import DESCRIPTIONS
from pipelines.recorder import Failed, Message, Start
from resources.process import die_with_parent


def _play(instance: dg.DagsterInstance, start: Start, messages: Iterator[Message]) -> None:
    @dg.op(out={})
    def every_stage(context: dg.OpExecutionContext) -> Iterator[dg.AssetMaterialization | dg.AssetCheckEvaluation]:
        """Each stage in turn, as the command line ran it."""
        if start.keep_runs:
            prune(instance, context.run, start.folder, start.keep_runs)
        for message in messages:
            if isinstance(message, Outcome):
                yield from Catalog(start.asset_prefix).events(context, message)
            elif isinstance(message, Failed):
                raise dg.Failure(message.cause)

    job = dg.GraphDefinition(start.run.job, node_defs=[every_stage]).to_job(description=DESCRIPTIONS.get(start.run.job))
    try:
        job.execute_in_process(QUIET, instance, run_id=start.run.run_id, tags=start.tags | command_tags(start.folder))
    except dg.Failure:
        return  # the night's own failure, which is now on record


def record(messages: Iterator[Message]) -> str | None:
    """Returns why the run could not be recorded."""
    start = next(messages, None)
    if not isinstance(start, Start):
        return None
    try:
        with open_instance(start.folder) as instance:
            if abandoned := start.abandoned:
                close_abandoned(instance, start.folder, abandoned)
                if abandoned.job in DESCRIPTIONS and not instance.has_run(abandoned.run_id):
                    _play(instance, replace(start, run=abandoned, keep_runs=None, tags={}), iter([Failed(KILLED)]))
            _play(instance, start, messages)
    except Exception as error:
        return next(iter(str(getattr(error, "orig", error)).splitlines()), type(error).__name__)
    return None


def _received() -> Iterator[Message]:
    try:
        while (message := pickle.load(sys.stdin.buffer)) is not None:
            yield message
    except (EOFError, pickle.UnpicklingError):
        yield Failed(KILLED)


def main(parent: int) -> None:
    die_with_parent(signal.SIGKILL)
    if os.getppid() != parent:
        return
    # A service manager terminates every process, and this one has still to record that.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    failure = record(_received())
    gc.freeze()  # else the collector searches all of Dagster as Python exits
    sys.exit(failure)
