"""The one path by which every inbox file is read: archive, then text or workbook, then sheet, then table or flights."""

from dataclasses import replace
from pathlib import PurePosixPath

from resources.intake.archives import Expansion
from resources.intake.flights import read_flights
from resources.intake.limits import MAX_FILE_BYTES
from resources.intake.options import IntakeOptions, reading_fingerprint
from resources.intake.recorded_flight import RecordedFlight
from resources.intake.results import FileResult, Issue, NoData, PassingError, Unreadable, joined_tables
from resources.intake.source import Source
from resources.intake.tables import read_table
from resources.intake.text import decode_text

__all__ = [
    "MAX_FILE_BYTES",
    "FileResult",
    "IntakeOptions",
    "Issue",
    "PassingError",
    "RecordedFlight",
    "decode_text",
    "read_file",
    "reading_fingerprint",
]

_NOT_DATA = {".md", ".pdf", ".doc", ".docx", ".png", ".jpg", ".jpeg", ".db", ".ini", ".lnk", ".bak"}
_UNFINISHED = {".tmp", ".part", ".partial", ".crdownload", ".filepart"}


def _rejected(error: Unreadable) -> FileResult:
    return FileResult("rejected", str(error), error.issues)


def _read_plain(source: Source) -> FileResult:
    name, ending = source.path.name.lower(), source.path.suffix.lower()
    try:
        if name.startswith(("~$", ".")) or ending in _UNFINISHED:
            raise NoData("it is a lock file or a temporary one")
        if name.startswith("readme") or ending in _NOT_DATA:
            raise NoData("it is not a data file")
        if not source.data.lstrip(b"\0\r\n \t\xef\xbb\xbf\xff\xfe"):
            raise NoData("the file is empty")
        return read_flights(source) if source.kind == "hums" else read_table(source)
    except NoData as reason:
        return FileResult("skipped", str(reason))
    except Unreadable as error:
        return _rejected(error)


def _merged(members: list[tuple[str, FileResult]], kind: str) -> FileResult:
    """An archive's flights stand without its bad members. Its tables stand or fall together."""
    issues = [
        replace(issue, message=f"in {name}: {issue.message}") for name, result in members for issue in result.issues
    ]
    loaded = [result for _, result in members if result.status == "loaded"]
    if any(result.status == "rejected" for _, result in members) and not (loaded and kind == "hums"):
        return _rejected(Unreadable.of([issue for issue in issues if issue.severity == "error"]))
    if not loaded:
        return FileResult("skipped", members[0][1].reason if len(members) == 1 else "the archive holds no records")
    flights = [flight for result in loaded for flight in result.flights]
    tables = joined_tables([result.tables for result in loaded])
    return FileResult("loaded", None, issues, flights, tables, any(result.cut_short for result in loaded))


def read_file(data: bytes, relative_path: str, options: IntakeOptions) -> FileResult:
    """`relative_path` is below inbox/, so it starts with the file's kind. Bad content never raises.

    A `PassingError` or a `MemoryError` says nothing of the file.
    """
    path = PurePosixPath(relative_path)
    try:
        files = (
            Expansion(len(data)).files(data, path)
            if path.suffix.lower() not in _NOT_DATA | _UNFINISHED
            else [(path, data)]
        )
        members = [(inner, _read_plain(Source(content, inner, options))) for inner, content in files]
    except Unreadable as error:
        return _rejected(error)
    if [inner for inner, _ in members] == [path]:
        return members[0][1]
    return _merged([(inner.relative_to(path.parent).as_posix(), result) for inner, result in members], path.parts[0])
