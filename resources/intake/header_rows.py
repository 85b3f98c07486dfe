"""A header that takes two rows: groups over their columns, or names over their units."""

import re
from collections.abc import Sequence

from resources.intake.column_units import TimeUnit, is_in_utc
from resources.intake.sheets import HeaderScore, Sheet, best_row, from_rows

_UNIT = re.compile(
    r"(?i)[-=]+|[(\[].*[)\]]|[ymdhs:/. -]+|date(time)?|time|text|local|fc|cyc(les)?|count|no\.?|n|#|id|code|y/n"
)


def _is_unit(cell: str) -> bool:
    return bool(_UNIT.fullmatch(cell) or TimeUnit.spelt(cell) or (is_in_utc(cell) and len(cell) <= 4))


def _padded(upper: Sequence[str], lower: Sequence[str]) -> list[tuple[str, str]]:
    width = max(len(upper), len(lower))
    return list(zip([*upper, *[""] * (width - len(upper))], [*lower, *[""] * (width - len(lower))], strict=True))


def _grouped(upper: Sequence[str], lower: Sequence[str], score: HeaderScore) -> list[str] | None:
    """`Part` over `Number` and `Serial` as one row. None unless some name needs both of its rows."""
    header, group, needs_both = [], "", False
    for top, bottom in _padded(upper, lower):
        group = top or (group if bottom else "")
        if not bottom or not group or group == bottom:
            header.append(bottom or top)
        elif score([f"{group} {bottom}"]):
            header.append(f"{group} {bottom}")
            needs_both = True
        elif top and score([top]) and _is_unit(bottom):
            header.append(f"{top} ({bottom.strip('()[]')})")
        else:
            header.append(bottom if score([bottom]) else f"{group} {bottom}")
    is_wider = score(header) > max(score(upper), score(lower)) and "" in lower[: len(upper)]
    return header if needs_both or is_wider else None


def _with_units(header: Sequence[str], row: Sequence[str], score: HeaderScore) -> list[str] | None:
    """The header with the units of the row below in brackets; None if that row is none of units.

    An indicator or a measure keeps its bare name, which the settings use.
    """
    known = [(name, unit) for name, unit in _padded(header, row) if score([name])]
    if not any(row) or not all(_is_unit(unit) for _, unit in known if unit):
        return None
    return [
        f"{name} ({unit.strip('()[]')})" if unit.strip("-=") and (name, unit) in known else name
        for name, unit in _padded(header, row)
    ][: len(header)]


def _has_data(row: Sequence[str]) -> bool:
    return any(cell[:1].isdigit() for cell in row)


def headed_sheet(rows: list[list[str]], lines: Sequence[int], score: HeaderScore) -> Sheet | None:
    """The rows below the likeliest header; None if no row looks like one."""
    points, at = best_row(rows, score)
    if not points:
        return None
    header, first, last = rows[at], at, at
    for upper in (at - 1, at):
        if 0 <= upper < len(rows) - 1 and not _has_data(rows[upper + 1]):
            grouped = _grouped(rows[upper], rows[upper + 1], score)
            is_title = sum(map(bool, rows[upper])) < 2
            is_over_units = upper == at and _with_units(header, rows[at + 1], score) is not None
            if grouped and score(grouped) >= points + (is_title or is_over_units):
                header, first, last = grouped, upper, upper + 1
                break
    if last + 1 < len(rows) and (with_units := _with_units(header, rows[last + 1], score)):
        header, last = with_units, last + 1
    heading = rows[first : last + 1]
    body = [(row, line) for row, line in zip(rows[last + 1 :], lines[last + 1 :], strict=True) if row not in heading]
    return from_rows(
        [*rows[:first], header, *(row for row, _ in body)],
        [*lines[: first + 1], *(line for _, line in body)],
        first,
        pad=True,
    )
