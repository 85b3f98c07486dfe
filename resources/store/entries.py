"""A file's entry in the ledger, and how a look at the file changes it."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path, PurePosixPath

import xxhash

from resources.intake import MAX_FILE_BYTES, FileResult, Issue, read_file
from resources.intake.inbox import HUMS, OTHER, TABLE_KINDS, UNKNOWN_TIME, Listed
from resources.settings import Settings

_TEXT_ENDINGS = {".csv", ".tsv", ".tab", ".txt", ".psv", ".dat"}
_HALF_SAVED = "it ends in the middle of a line, so it seems half saved; if it is whole, end it with a line break"


@dataclass(frozen=True)
class Entry:
    """A row of inbox.files. The `good` fields are of the version of the file whose records the store holds."""

    path: str
    kind: str
    size: int
    changed: str  # the file's times of change; a copy can keep the first, but not the second
    reading: str  # the reader's version and settings
    content_hash: str | None = None
    status: str = "rejected"
    reason: str | None = None
    present: bool = True
    stale: str | None = None  # why the records of an earlier version stand in
    good_hash: str | None = None
    good_size: int | None = None
    good_ends_line: bool | None = None
    good_read_at: datetime | None = None

    @property
    def holds_records(self) -> bool:
        return self.status == "loaded" or self.stale is not None


# A file's new entry, and what was read from it; None if the store has that already.
Examined = tuple[Entry, FileResult | None]


def _rejected(cause: str) -> FileResult:
    return FileResult("rejected", cause, [Issue(None, "error", cause)])


def _without_records(entry: Entry, result: FileResult, known: Entry | None) -> Examined:
    """A version that gives no records leaves those of the last good one standing."""
    if known and known.holds_records:
        seen = {name: getattr(entry, name) for name in ("size", "changed", "reading", "content_hash", "present")}
        entry = replace(known, **seen, stale=result.reason)
    return replace(entry, status=result.status, reason=result.reason), result


def _passing_failure(entry: Entry, cause: str, known: Entry | None) -> Examined:
    """It says nothing of the content, so it is not remembered."""
    unread = replace(entry, changed=UNKNOWN_TIME, content_hash=None)
    return _without_records(unread, _rejected(f"{cause}; the next run tries again"), known)


def _seems_half_saved(new: Entry, result: FileResult, known: Entry) -> bool:
    """Any one sign is seen in whole files too, so it takes two."""
    shrank = (new.good_size or 0) < (known.good_size or 0)
    lost_its_line_break = bool(known.good_ends_line) and new.good_ends_line is False
    return shrank + lost_its_line_break + result.cut_short >= 2


def _withdraws_flights(entry: Entry, data: bytes, known: Entry) -> bool:
    """The same recording that the settings now skip does; so does an empty file put in a recording's place."""
    emptied = not data.strip(b"\r\n \t\xef\xbb\xbf") and known.present and not known.stale
    return entry.kind == HUMS and (emptied or entry.content_hash == known.good_hash)


def _judge(settings: Settings, data: bytes, entry: Entry, known: Entry | None) -> Examined:
    entry = replace(entry, content_hash=xxhash.xxh3_128_hexdigest(data))
    if known and not known.stale and (known.content_hash, known.reading) == (entry.content_hash, entry.reading):
        return replace(known, size=entry.size, changed=entry.changed, present=True), None
    result = read_file(data, entry.path, settings)
    if result.status != "loaded":
        withdraws = known and result.status == "skipped" and _withdraws_flights(entry, data, known)
        return _without_records(entry, result, None if withdraws else known)
    written = data.rstrip(b"\0")  # a copy may reserve its room first
    is_text = PurePosixPath(entry.path).suffix.lower() in _TEXT_ENDINGS
    loaded = replace(
        entry,
        status="loaded",
        reason=result.reason,
        good_hash=entry.content_hash,
        good_size=len(written),
        good_ends_line=written.rstrip(b" \t\x1a").endswith((b"\n", b"\r")) if is_text else None,
        good_read_at=datetime.now(UTC).replace(tzinfo=None, microsecond=0),
    )
    if entry.kind != HUMS and known and known.holds_records and _seems_half_saved(loaded, result, known):
        return _without_records(entry, _rejected(_HALF_SAVED), known)
    return loaded, result


def examine(settings: Settings, listed: Listed, entry: Entry, known: Entry | None) -> Examined:
    """Read one file. `known` is its entry until now. One file must never stop the fleet's run, so nothing is raised."""
    if listed.is_folder:
        cause = f"this folder cannot be read ({listed.error}), and is passed over"
        return _without_records(entry, FileResult("skipped", cause, [Issue(None, "warning", cause)]), known)
    if entry.kind == OTHER:
        return _without_records(entry, FileResult("skipped", f"only {', '.join((HUMS, *TABLE_KINDS))} are read"), None)
    if listed.error:
        return _passing_failure(entry, f"it cannot be opened: {listed.error}", known)
    if entry.size > MAX_FILE_BYTES:
        cause = f"it has {entry.size:,} bytes, over the limit of {MAX_FILE_BYTES:,}; split it"
        return _without_records(entry, _rejected(cause), known)
    try:
        if not (file := Path(listed.file)).is_file():
            return _passing_failure(entry, "it is not an ordinary file, or is a link that leads nowhere", known)
        return _judge(settings, file.read_bytes(), entry, known)
    except OSError as error:
        return _passing_failure(entry, f"it cannot be opened: {error.strerror or error}", known)
    except MemoryError:
        return _passing_failure(entry, "there was not enough memory to read it", known)
    except Exception as error:
        return _passing_failure(entry, f"reading it failed: {error} ({type(error).__name__})", known)
