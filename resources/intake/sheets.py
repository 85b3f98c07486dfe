"""A table as found in a file: a header, columns of cells, and the line of each row. All inputs pass through here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetlife.arrays import Bools, Ints
from resources.intake import limits
from resources.intake.results import Issue, Unreadable

# How much a row looks like the header; 0 for not at all.
HeaderScore = Callable[[Sequence[str]], float]


@dataclass(frozen=True)
class Sheet:
    header: list[str]
    header_line: int
    columns: dict[int, pa.Array]  # by place in the header: trimmed text, or typed values from a format that has types
    lines: Ints
    preamble: list[list[str]] = field(default_factory=list)  # the rows above the header
    ragged: list[Issue] = field(default_factory=list)  # rows left out for having the wrong number of fields
    delimiter: str | None = None  # None for a format with types
    name: str | None = None
    assumed_code_page: bool = False
    ragged_rows: list[list[str]] = field(default_factory=list)  # the cells of those in `ragged`
    cut_short: bool = False  # the file ends within its last row

    def rows(self, kept: Bools) -> "Sheet":
        if kept.all():
            return self
        return replace(
            self, columns={n: cells.filter(kept) for n, cells in self.columns.items()}, lines=self.lines[kept]
        )

    def text(self, column: int) -> pa.Array:
        cells = self.columns[column]
        return cells if pa.types.is_string(cells.type) else pc.fill_null(cells.cast(pa.string()), "")

    def fault(self, row: int, column: int, cause: str) -> Issue:
        cell = str(self.columns[column][int(row)].as_py())[:60]
        return Issue(int(self.lines[row]), "error", f"column {self.header[column]!r}: {cell!r} {cause}")


def matches(cells: pa.Array, pattern: str) -> Bools:
    return pc.match_substring_regex(cells, pattern).to_numpy(zero_copy_only=False)


def check_width(columns: int, line: int) -> None:
    if columns > limits.MAX_COLUMNS:
        raise Unreadable(f"it has {columns:,} columns, over the limit of {limits.MAX_COLUMNS:,}", line)


def best_row(rows: Sequence[Sequence[str]], score: HeaderScore) -> tuple[float, int]:
    """The score and place of the likeliest header; of equals, the first."""
    scores = [score(row) for row in rows[: limits.HEADER_WITHIN_LINES]] or [0]
    return max(scores), scores.index(max(scores))


def is_blank_or_comment(row: Sequence[str]) -> bool:
    filled = [cell for cell in row if cell]
    return not filled or row[0].startswith("# ") or (len(filled) == 1 and row[0].startswith("#"))


def from_rows(rows: list[list[str]], lines: Sequence[int], at: int, *, pad: bool) -> Sheet:
    """`rows[at]` is the header. `pad` takes a short row to end in empty cells, rather than to be cut."""
    header = list(rows[at])
    while header and not header[-1]:
        header.pop()
    width, kept, kept_lines, ragged = len(header), [], [], []
    ragged_rows = []
    check_width(width, lines[at])
    for row, line in zip(rows[at + 1 :], lines[at + 1 :], strict=True):
        if row[:width] == header or is_blank_or_comment(row):
            continue
        if any(row[len(rows[at]) :]) or (len(row) < width and not pad):
            ragged.append(Issue(line, "error", f"it has {len(row)} fields where the header has {width}"))
            ragged_rows.append(row)
        else:
            kept.append(row[:width] + [""] * (width - len(row)))
            kept_lines.append(line)
    cells = list(zip(*kept, strict=True)) or [()] * width
    columns = {n: pa.array(column, pa.string()) for n, column in enumerate(cells)}
    return Sheet(
        header, lines[at], columns, np.array(kept_lines, dtype=int), rows[:at], ragged, ragged_rows=ragged_rows
    )
