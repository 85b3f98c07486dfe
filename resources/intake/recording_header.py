"""What a recording says before its samples: its recorder, the name, unit and role of each column, and its aircraft."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice, pairwise, takewhile

from fleetlife.signals.units import is_known, unit_named
from resources.intake.headers import TAIL, aliases, fold
from resources.intake.recorders import all_recorders
from resources.intake.recorders.format import Column, Recorder, Rows
from resources.intake.recording_roles import CALENDAR_PARTS, TIME_PARTS, Roles, find_roles, starts_as_a_number
from resources.intake.results import Unreadable
from resources.intake.source import Source

MOST_ROWS_BELOW = 6  # between the header and the samples: units, second names, notes and blank lines
_LONGEST_UNIT = 12
_IN_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]\s*$")
_TAIL_KEYS = tuple(key for key in TAIL if key not in ("aircraft", "ac", "acft"))  # those often hold the type
_RECORDER_KEYS = aliases("system id, recorder id, recorder, recorder serial, recorder s/n, unit id, device id")


def facts_of_row(row: Sequence[str]) -> dict[str, str]:
    """`key: value`, `key=value` and `key,value`, by folded key."""
    cells = [cell for cell in row if cell]
    found = {fold(cells[0]): cells[1]} if len(cells) >= 2 else {}
    for entry in (part for cell in cells for part in re.split(r"[;,]\s+|\s+(?=\w+=)", cell)):
        if pair := re.match(r"([^:=\d]+)[:=]\s*(\S.*)", entry):
            found[fold(pair[1])] = pair[2].strip(' "')
    return found


@dataclass(frozen=True)
class Heading:
    recorder: Recorder
    header: Sequence[str]
    line: int
    above: Rows
    columns: Sequence[Column]  # with units as `unit_named` gives them
    roles: Roles
    clock: int  # the column of the samples' times; of a clock in several columns, the hour's

    @cached_property
    def opening(self) -> str:
        return _opening(self.above, self.header)

    @cached_property
    def not_signals(self) -> set[int]:
        roles = ["date", "offset", "tail_number"]
        if self.is_split or "year" in self.roles:
            roles += [*CALENDAR_PARTS, *TIME_PARTS]
        columns = {self.roles[role][0] for role in roles if role in self.roles}
        return columns | {self.clock} | {n for n, name in enumerate(self.header) if name == self.recorder.session_clock}

    def label(self, column: int) -> str:
        """Its header and its unit, either of which may say how a clock is written."""
        return f"{self.header[column]} {self.columns[column].unit or ''}"

    @property
    def is_split(self) -> bool:
        return self.clock in self.roles.get("hour", ())

    @cached_property
    def facts(self) -> dict[str, str]:
        """What the lines above the header state, by folded key. They may be a small table: keys, then values."""
        found = {key: value for row in self.above for key, value in facts_of_row(row).items()}
        for keys, values in pairwise(self.above):
            if len(keys) == len(values) > 2 and all(key and not re.search(r"[\d:=]", key) for key in keys):
                found.pop(fold(keys[0]), None)
                found |= dict(zip(map(fold, keys), values, strict=True))
        return found | {fold(key): value for key, value in self.recorder.facts(self.opening).items()}


def _opening(above: Rows, header: Sequence[str]) -> str:
    return " ".join(cell for row in [*above, header] for cell in row).replace("\xa0", " ")


def rows_before_samples(rows: Iterable[Sequence[str]]) -> Rows:
    """Those of the rows just below the header that hold no number or time."""

    def has_no_value(row: Sequence[str]) -> bool:
        return not any(re.match(r"[-+]?[.,]?\d", cell) and not is_known(unit_named(cell)) for cell in row)

    return list(takewhile(has_no_value, islice(rows, MOST_ROWS_BELOW)))


def _units_row(width: int, above: Rows, below: Rows) -> Sequence[str]:
    """The row below the header that holds units, or else the one just above it."""

    def known(row: Sequence[str]) -> int:
        return sum(is_known(unit_named(cell)) for cell in row)

    def is_terse(row: Sequence[str]) -> bool:
        return any(row) and all(len(cell) <= _LONGEST_UNIT for cell in row)

    under = [row for row in below if len(row) >= width - 1 and "Lcl Time" not in row and (known(row) or is_terse(row))]
    over = [row for row in above[-1:] if len(row) >= width - 1 and 3 * known(row) >= max(sum(map(bool, row[3:])), 1)]
    return max(under, key=known, default=None) or next(
        (row for row in over if not any(map(starts_as_a_number, row))), []
    )


@lru_cache(maxsize=256)
def _generic_columns(header: tuple[str, ...], units: tuple[str, ...]) -> tuple[Column, ...]:
    """Brackets in a header hold a unit only if it is one that is known, as they may say `(left)`."""
    columns = []
    for place, name in enumerate(header):
        brackets = _IN_BRACKETS.search(name)
        in_name = brackets[1] if brackets and is_known(unit_named(brackets[1])) else None
        columns.append(Column(name, (units[place] if place < len(units) else None) or in_name))
    return tuple(columns)


def _clock(roles: Roles, stated: dict[str, str | None], header: Sequence[str], columns: Sequence[Column]) -> int:
    """A clock in several columns is surer than a counter beside it, and than one of its own parts."""
    order = ["elapsed", "timestamp"] if stated["elapsed"] else ["timestamp", "elapsed"]
    single = next((roles[role][0] for role in order if role in roles), None)
    if "hour" in roles:
        is_a_part = any(single in roles.get(part, ()) for part in TIME_PARTS)
        is_stated = single is not None and fold(header[single]) in {fold(stated[role] or "") for role in order}
        is_counter = single is not None and (single in roles.get("elapsed", ()) or columns[single].unit == "s")
        is_surer = "year" in roles or (is_counter and re.search("(?i)gmt|utc", header[roles["hour"][0]]))
        if single is None or is_a_part or (is_surer and not is_stated):
            return roles["hour"][0]
    return roles["date"][0] if single is None else single


def describe(source: Source, header: Sequence[str], line: int, above: Rows, below: Rows) -> Heading:
    """`below` is `rows_before_samples`."""
    opening = _opening(above, header)
    recorder = next(recorder for recorder in all_recorders() if recorder.recognises(opening))
    generic = _generic_columns(tuple(header), tuple(_units_row(len(header), above, below)))
    columns = [
        column._replace(unit=unit_named(column.unit)) if column.unit is not None else column
        for column in recorder.columns(list(generic), below)
    ]
    headed = {column.name.casefold(): column.long_name for column in columns if column.long_name}
    stated = {role: name and headed.get(name.casefold(), name) for role, name in source.options.hums.columns}
    roles = find_roles(header, stated)
    return Heading(recorder, header, line, above, columns, roles, _clock(roles, stated, header, columns))


def tail_of(source: Source, heading: Heading) -> str:
    """For a file without a tail column: from above the header, the file's name, the recorder's id or the folder."""
    hums, facts = source.options.hums, heading.facts
    by_setting, by_recorder = (
        re.search(pattern, source.path.name) if pattern else None
        for pattern in (hums.tail_pattern, heading.recorder.tail_in_name)
    )
    known = {recorder.strip().casefold(): tail for recorder, tail in hums.recorders.items()}
    recorders = [facts[key] for key in _RECORDER_KEYS if key in facts]
    candidates = [
        *(facts.get(key) for key in _TAIL_KEYS),
        by_setting and (by_setting.groupdict().get("tail") or by_setting[1]),
        *(known.get(recorder.casefold()) for recorder in recorders),
        *source.path.parts[1:-1][:1],
        *(facts.get(key) for key in TAIL),
        by_recorder and by_recorder[1],
    ]
    if tail := next((name.strip() for name in candidates if name and name.strip()), None):
        return tail
    fix = f'map recorder "{recorders[0]}" under [hums.recorders]' if recorders else "set tail_pattern under [hums]"
    raise Unreadable(
        f"nothing says which aircraft this is; move it to hums/TAIL/, add a tail_number column, or {fix}", heading.line
    )
