"""What a recording's header and the lines above it say: which column is what, and which aircraft it is."""

import re
from collections.abc import Sequence
from functools import lru_cache

from resources.intake import headers
from resources.intake.headers import TAIL, aliases, fold
from resources.intake.results import Unreadable
from resources.intake.sheets import Sheet
from resources.intake.source import Source

_UNITS_OF_TIME = ("", " s", " sec", " secs", " seconds", " ms", " min", " minutes", " h", " hours")
_ROLES = {
    "timestamp": aliases(
        "timestamp, date time, timestamp utc, utc timestamp, date time utc, utc date time, lcl time, time, local time",
        "time utc, utc time, utc, gmt, time of day, unix time, epoch, epoch ms, timestamp ms",
    ),
    "date": aliases("lcl date, date, local date, utc date, date utc"),
    "offset": aliases("utcofst, utc offset"),
    "elapsed": aliases(
        *(
            name + unit
            for name in ("elapsed", "elapsed time", "time", "t", "rel time")
            for unit in _UNITS_OF_TIME
            if name + unit != "time"
        ),
        "seconds, secs",
    ),
    "tail_number": tuple(key for key in TAIL if key not in ("ac", "reg", "tn")),  # those are signals too
    "altitude": aliases(
        "altitude, altitude ft, altitude m, alt, alt ft, alt m, altmsl, altitude msl, pressure altitude, "
        "pressure altitude ft",
        "press alt, pressure alt, palt, alt std, baro altitude, baro alt, alt baro, altb, altind, "
        "gps altitude, gps alt, altgps, height",
    ),
}
_TAIL_KEYS = tuple(key for key in TAIL if key not in ("aircraft", "ac", "acft"))  # those often hold the type
_RECORDER_KEYS = aliases("system id, recorder id, recorder, recorder serial, recorder s/n, unit id, device id")


@lru_cache(maxsize=256)
def _roles(header: tuple[str, ...], stated: tuple[tuple[str, str | None], ...]) -> dict[str, list[int]]:
    return headers.locate(header, _ROLES, dict(stated))


def roles(source: Source, header: Sequence[str]) -> dict[str, list[int]]:
    """The columns that could play each role, the surest first."""
    return _roles(tuple(header), tuple(vars(source.options.hums.columns).items()))


def clock_column(source: Source, header: Sequence[str]) -> int:
    found = roles(source, header)
    order = (
        ("elapsed", "timestamp", "date") if source.options.hums.columns.elapsed else ("timestamp", "elapsed", "date")
    )
    return next(found[role][0] for role in order if role in found)


def header_score(source: Source, row: Sequence[str]) -> float:
    """A header names a clock and, unlike a line of metadata, holds few values."""
    named = sum(bool(cell) and not re.match(r"[-+]?\d", cell) for cell in row)
    if named < 2 or 2 * named <= sum(map(bool, row)) or any(cell.endswith((":", "=")) for cell in row):
        return 0
    found = roles(source, row)
    return named if any(role in found for role in ("timestamp", "date", "elapsed")) else 0


def metadata(sheet: Sheet) -> dict[str, str]:
    """`key: value`, `key=value` and `key,value` from above the header, by folded key."""
    found = {}
    for row in sheet.preamble:
        cells = [cell for cell in row if cell]
        if len(cells) >= 2:
            found[fold(cells[0])] = cells[1]
        for entry in (part for cell in cells for part in re.split(r"[;,]\s+|\s+(?=\w+=)", cell)):
            if pair := re.match(r"([^:=\d]+)[:=]\s*(\S.*)", entry):
                found[fold(pair[1])] = pair[2].strip(' "')
    return found


def tail_of(source: Source, facts: dict[str, str], line: int) -> str:
    """For a file without a tail column: from the header, the file's name, the recorder's id or the folder."""
    hums = source.options.hums
    named = re.search(hums.tail_pattern, source.path.name) if hums.tail_pattern else None
    known = {recorder.strip().casefold(): tail for recorder, tail in hums.recorders.items()}
    recorders = [facts[key] for key in _RECORDER_KEYS if key in facts]
    candidates = [
        *(facts.get(key) for key in _TAIL_KEYS),
        named and (named.groupdict().get("tail") or named[1]),
        *(known.get(each.casefold()) for each in recorders),
        *source.path.parts[1:-1][:1],
        *(facts.get(key) for key in TAIL),
    ]
    if tail := next((each.strip() for each in candidates if each and each.strip()), None):
        return tail
    fix = f'map recorder "{recorders[0]}" under [hums.recorders]' if recorders else "set tail_pattern under [hums]"
    raise Unreadable(
        f"nothing says which aircraft this is; move it to hums/TAIL/, add a tail_number column, or {fix}", line
    )
