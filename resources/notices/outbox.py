"""The outbox, `.state/outbox/`: a JSON file for each notice that some destination has yet to take."""

import json
import time
import uuid
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

import filelock

from resources.files import write_whole
from resources.notices.destinations import SECONDS_TO_ANSWER, Destination, Message, destinations

_LONGEST_CAUSE = 2000
_SECONDS_FOR_THE_LOCK = 30
_LATE_SECONDS = 600


@dataclass
class _Notice:
    file: Path
    message: Message
    taken_by: list[str] = field(default_factory=list)  # the keys of destinations

    def save(self) -> None:
        write_whole(self.file, json.dumps({"message": self.message, "taken_by": self.taken_by}))

    def as_sent_now(self) -> Message:
        """An old failure must not read as tonight's."""
        written = datetime.fromisoformat(self.message["time"])
        if (datetime.now(UTC) - written).total_seconds() < _LATE_SECONDS:
            return self.message
        return self.message | {"text": f"{self.message['text']} (Delayed: this is from {written:%Y-%m-%d %H:%M} UTC.)"}


def _outbox(folder: Path) -> Path:
    return folder / ".state" / "outbox"


def _waiting(folder: Path) -> list[_Notice]:
    """Oldest first. A file that cannot be read is left where it is."""
    notices = []
    for file in sorted(_outbox(folder).glob("*.json")):
        with suppress(OSError, ValueError, TypeError, KeyError):
            notice = _Notice(file, **json.loads(file.read_bytes()))
            notice.as_sent_now()
            notices.append(notice)
    return notices


def _send_to(destination: Destination, notices: list[_Notice]) -> str | None:
    """Returns the last failure. A notice that is refused holds up no other, but a destination that hangs is left."""
    failure = None
    for notice in notices:
        if destination.key in notice.taken_by:
            continue
        started = time.monotonic()
        try:
            reason = destination.send(destination.address, notice.as_sent_now())
        except Exception as error:  # a fault in one of Apprise's services must not fail the night
            reason = type(error).__name__
        if reason is None:
            notice.taken_by.append(destination.key)
            with suppress(OSError):
                if notice.file.exists():
                    notice.save()
            continue
        failure = f"{destination.name} did not take the notice ({reason})"
        if time.monotonic() - started > SECONDS_TO_ANSWER / 3:
            break
    return failure


def _send(notices: list[_Notice], targets: list[Destination]) -> str | None:
    failures = [failure for destination in targets if (failure := _send_to(destination, notices))]
    for notice in notices:
        if all(destination.key in notice.taken_by for destination in targets):
            with suppress(OSError):
                notice.file.unlink()
    return "; ".join(failures) or None


def deliver(folder: Path) -> str | None:
    """Sends what waits in the outbox. Returns why some of it still does, and never raises."""
    if not _waiting(folder) or not (targets := destinations(folder)):
        return None
    with ExitStack() as stack:
        try:
            stack.enter_context(filelock.FileLock(_outbox(folder) / "lock", timeout=_SECONDS_FOR_THE_LOCK))
        except filelock.Timeout:
            return "another process is sending the notices in .state/outbox/"
        except OSError:
            pass  # a notice sent twice is better than none
        failure = _send(_waiting(folder), targets)
    return failure and f"{failure}; it waits in .state/outbox/"


def notify(folder: Path, event: str, cause: str) -> str | None:
    """Puts a notice in the outbox and sends all that is there. Returns why some was not taken, and never raises."""
    if not (targets := destinations(folder)):
        return None
    # Chat services read <...> as a link or a call to everyone, and the cause can quote users' text.
    text = f"Fleetlife, {folder.name}: {cause[:_LONGEST_CAUSE]}".replace("<", "‹").replace(">", "›")
    now = datetime.now(UTC)
    message = {"text": text, "event": event, "fleet": folder.name, "time": now.isoformat(timespec="seconds")}
    notice = _Notice(_outbox(folder) / f"{now:%Y%m%dT%H%M%S.%f}-{uuid.uuid4().hex[:8]}.json", message)
    with suppress(OSError):
        if any((folder / name).exists() for name in ("fleet.toml", "inbox", ".state")):
            notice.save()
            return deliver(folder)
    # The disk is full, or the fleet is not mounted. That may be just what the notice says.
    return _send([notice], targets)
