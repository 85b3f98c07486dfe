"""Things that go wrong in a night, and a way to run one in a process of its own that costs no imports."""

import errno
import itertools
import multiprocessing
import os
import signal
import sys
import warnings
from pathlib import Path

import pytest
from click.testing import CliRunner

from assets.publishing import audit
from pipelines.cli import main
from resources.store import Store, entries


def command(*arguments):
    """The `fleetlife` command in this process. An error that would show a traceback is raised."""
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def start_process(action):
    """A fork of this process that does it, and exits with what it returns."""
    process = multiprocessing.get_context("fork").Process(target=lambda: sys.exit(action()))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # the other threads are idle pools, which it makes anew
        process.start()
    return process


def exit_code_of(process):
    """Minus the signal, if one ended it."""
    process.join(600)
    process.terminate()
    return process.exitcode


def in_a_process(action):
    return exit_code_of(start_process(action))


def die_after(patch: pytest.MonkeyPatch, words="", statements=1):
    """SIGKILL this process once it has run that many statements with those words in them."""
    execute, counted = Store.execute, itertools.count(1)

    def execute_and_die(store, query, parameters=None):
        result = execute(store, query, parameters)
        if words in query and next(counted) == statements:
            os.kill(os.getpid(), signal.SIGKILL)
        return result

    patch.setattr(Store, "execute", execute_and_die)


def die_after_working(cpu_seconds):
    """The kernel ends this process wherever it then is, as it does with SIGKILL."""
    signal.signal(signal.SIGPROF, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_PROF, cpu_seconds)


def fail_on_path(patch, owner, function, ending, code):
    """Make a function whose first argument is a path fail, with that errno, for paths with that ending."""
    original = getattr(owner, function)

    def failing(path, *arguments, **keywords):
        if str(path).endswith(ending):
            raise OSError(code, os.strerror(code))
        return original(path, *arguments, **keywords)

    patch.setattr(owner, function, failing)


def fail_to_read(patch, ending):
    fail_on_path(patch, Path, "read_bytes", ending, errno.EIO)


def fail_to_list(patch, ending):
    fail_on_path(patch, os, "scandir", ending, errno.EACCES)


def block_the_rename(patch):
    """As Windows does while a program has the warehouse open."""
    fail_on_path(patch, Path, "replace", ".warehouse.duckdb.draft", errno.EACCES)


def reader_raises(patch, error):
    def read_file(*_):
        raise error

    patch.setattr(entries, "read_file", read_file)


def catch_notices(patch):
    """Returns the list that the audit's notices go to, as (event, cause)."""
    notices = []
    patch.setattr(audit, "notify", lambda folder, event, cause: notices.append((event, cause)))
    return notices


def overwrite_blocks(file, start=3 * 4096):
    """Spoil a DuckDB file from that byte on; by default, all but its headers."""
    content = file.read_bytes()
    file.write_bytes(content[:start] + b"\xa5" * (len(content) - start))
