"""Serving a fleet: Dagster's web server, its daemon, and the code server that both ask for the definitions."""

import ipaddress
import json
import logging
import os
import shutil
import signal
import socket
import sysconfig
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from logging.handlers import RotatingFileHandler
from pathlib import Path

import filelock

from assets.catalog import Catalog
from pipelines.home import FLEET_VARIABLE, dagster_home, open_instance
from pipelines.supervisor import Supervisor
from resources.errors import FleetError
from resources.fleet import read_own_files
from resources.notices import notify

_LOCATION = "fleetlife"
_LOG_BYTES, _OLD_LOGS = 10_000_000, 4
_LOOK_EVERY_SECONDS = 0.5


def _check_address(host: str, port: int) -> bool:
    """Returns whether only this machine can reach it."""
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        socket.create_server(address, family=family).close()
    except OSError as error:
        raise FleetError(
            f"port {port} of {host} cannot be used ({error.strerror}); choose another with --port"
        ) from None
    return ipaddress.ip_address(address[0]).is_loopback


@contextmanager
def _only_server(folder: Path) -> Iterator[None]:
    """Two daemons on one home would both run its backfills."""
    (folder / ".state").mkdir(exist_ok=True)
    lock = filelock.FileLock(folder / ".state" / "server.lock")
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise FleetError(f"{folder} is being served already, by `fleetlife serve` or `fleetlife ui`") from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _logging_to(file: Path | None) -> Iterator[logging.Logger]:
    """To stderr as well."""
    log = logging.Logger("fleetlife.serve")
    log.addHandler(logging.StreamHandler())
    if file:
        file.parent.mkdir(parents=True, exist_ok=True)
        log.addHandler(RotatingFileHandler(file, "a", _LOG_BYTES, _OLD_LOGS, "utf-8", errors="backslashreplace"))
    try:
        yield log
    finally:
        for handler in log.handlers:
            handler.close()


@contextmanager
def _stop_requests() -> Iterator[list[int]]:
    """The signals received so far."""
    received: list[int] = []
    handled = [signal.SIGTERM, signal.SIGINT]
    previous = [signal.signal(number, lambda number, _: received.append(number)) for number in handled]
    try:
        yield received
    finally:
        for number, handler in zip(handled, previous, strict=True):
            signal.signal(number, handler)


def _program(name: str) -> str:
    """One of Dagster's, from this environment even when it is not activated."""
    if found := shutil.which(name, path=sysconfig.get_path("scripts")) or shutil.which(name):
        return found
    raise FleetError(f"{name} is not installed beside fleetlife; install Fleetlife again")


def _supervise(folder: Path, home: Path, host: str, port: int, log: logging.Logger) -> str | None:
    """Returns what died; None if it was asked to stop."""
    with tempfile.TemporaryDirectory(prefix="fleetlife-") as scratch, _stop_requests() as stop_requests:
        code_socket, workspace = Path(scratch) / "code", Path(scratch) / "workspace.yaml"
        location = {"grpc_server": {"socket": str(code_socket), "location_name": _LOCATION}}
        workspace.write_text(json.dumps({"load_from": [location]}))
        on_workspace = ["-w", str(workspace)]
        environment = os.environ | {"DAGSTER_HOME": str(home), FLEET_VARIABLE: str(folder), "PYTHONUNBUFFERED": "1"}
        # Dagster imports from its working folder first, where a user's own `assets` or `sql` would shadow ours.
        supervisor = Supervisor(home, environment, log)
        try:
            code = ["-m", "pipelines.definitions", "--socket", str(code_socket), "--location-name", _LOCATION]
            supervisor.start("code server", [_program("dagster"), "code-server", "start", *code])
            serving = False
            while not stop_requests:
                if death := supervisor.death():
                    return None if stop_requests else death
                if not serving and (serving := code_socket.exists()):
                    address = ["-h", host, "-p", str(port)]
                    supervisor.start("web server", [_program("dagster-webserver"), *on_workspace, *address])
                    supervisor.start("daemon", [_program("dagster-daemon"), "run", *on_workspace])
                # The system clears away temporary files that look unused.
                os.utime(workspace)
                os.utime(home, follow_symlinks=False)
                time.sleep(_LOOK_EVERY_SECONDS)
            return None
        finally:
            supervisor.stop()


def serve(folder: Path, host: str, port: int, log_file: Path | None) -> None:
    """Until SIGTERM or Ctrl-C. If any of its processes dies, it stops the others, sends a notice and raises."""
    settings, *_ = read_own_files(folder)
    private = _check_address(host, port)
    with ExitStack() as stack:
        stack.enter_context(_only_server(folder))
        log = stack.enter_context(_logging_to(log_file))
        with open_instance(folder) as instance:
            Catalog(settings.schedule.asset_prefix).prepare_first_backfill(instance)
        log.info("%s Serving %s on http://%s:%d", time.strftime("%Y-%m-%d %H:%M:%S %z"), folder, host, port)
        if not private:
            log.warning("Dagster's UI has no login: whoever can reach this port can launch and delete runs.")
        if death := _supervise(folder, stack.enter_context(dagster_home(folder)), host, port, log):
            cause = f"{death}, so no night will run until the server is started again."
            log.error("%s", cause)
            if undelivered := notify(folder, "server_stopped", cause):
                log.error("%s", undelivered)
            raise FleetError(cause)
        log.info("Stopped.")
