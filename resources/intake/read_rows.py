"""A sheet's rows as values, with the faults found in them so far."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import ArrayLike

from fleetlife.arrays import Bools
from resources.intake.results import MOST_ISSUES, Issue, Unreadable
from resources.intake.sheets import Sheet, matches
from resources.intake.source import Source
from resources.intake.table_layout import Layout

# With more of its rows bad, a table has been misread or damaged, and half a register is a wrong one.
_MOST_BAD_SHARE = 0.5


@dataclass
class ReadRows:
    source: Source
    layout: Layout
    sheet: Sheet
    values: dict[str, pd.Series] = field(default_factory=dict)  # by column name; a row for each of the sheet's
    read_as: dict[str, str] = field(default_factory=dict)  # by column name: its unit, or how else it was taken
    others: dict[int, str] = field(default_factory=dict)  # by place: what a column without a fixed name was taken for

    def __post_init__(self) -> None:
        self.kept = np.ones(len(self.sheet.lines), dtype=bool)
        self._is_bad = np.zeros_like(self.kept)
        self._has_bad_cell = np.zeros_like(self.kept)
        self._cell_errors: list[Issue] = []
        self._row_errors = [
            replace(issue, message=f"{issue.message}; quote a cell that holds the delimiter")
            for issue in self.sheet.ragged
        ]

    def __contains__(self, name: str) -> bool:
        return name in self.values

    def __getitem__(self, name: str) -> pd.Series:
        """A column's values; all missing if the sheet lacks it."""
        if name in self.values:
            return self.values[name]
        return pa.nulls(len(self.kept), self.layout.finder.columns[name].holds.arrow_type).to_pandas(
            date_as_object=False
        )

    def _faults(self, rows: ArrayLike, name: str, cause: str) -> list[Issue]:
        place = self.layout.places[name]
        return [self.sheet.fault(row, place, cause) for row in np.flatnonzero(rows)[:MOST_ISSUES]]

    def leave_out(self, rows: ArrayLike, name: str, cause: str) -> None:
        """Leave out whole rows for a fault in the named column."""
        bad = np.asarray(rows) & self.kept
        self._row_errors += self._faults(bad, name, cause)
        self._is_bad |= bad
        self.kept &= ~bad

    def leave_out_cells(self, rows: ArrayLike, name: str, cause: str) -> None:
        """Leave out values that their rows can do without."""
        bad = np.asarray(rows) & self.kept
        if bad.any():
            self._cell_errors += self._faults(bad, name, f"{cause}. The row is read without it")
            self._has_bad_cell |= bad
            self.values[name] = self.values[name].mask(bad)

    def warn(self, rows: ArrayLike, message: str) -> None:
        """One warning, at the first of the rows. `{count}` in the message is their number."""
        found = np.flatnonzero(np.asarray(rows) & self.kept)
        if found.size:
            self.source.warn(message.replace("{count}", f"{found.size:,}"), int(self.sheet.lines[found[0]]))

    def is_blank(self, name: str) -> Bools:
        return matches(self.sheet.text(self.layout.places[name]), r"^[-–]?$")

    def header(self, name: str) -> str:
        return self.sheet.header[self.layout.places[name]]

    def table(self, rows: ArrayLike = True, /, **columns: object) -> pa.Table:
        """The given columns and the line, for those of `rows` that are kept."""
        frame = pd.DataFrame({"line": self.sheet.lines.astype(np.int64), **columns})
        return pa.Table.from_pandas(frame[self.kept & np.asarray(rows)], preserve_index=False).replace_schema_metadata()

    def named(self, *names: str) -> dict[str, pd.Series]:
        return {name: self[name] for name in names}

    def verdict(self) -> list[Issue]:
        """The errors to report. Raises if most of the rows are bad."""
        bad = int(self._is_bad.sum()) + len(self.sheet.ragged)
        if bad > _MOST_BAD_SHARE * (bad + self.kept.sum()):
            raise Unreadable.of(self._row_errors)
        errors = [replace(issue, message=f"{issue.message}. The row is left out") for issue in self._row_errors]
        errors = sorted([*errors, *self._cell_errors], key=lambda issue: issue.line or 0)
        if (unlisted := bad + int((self._has_bad_cell & self.kept).sum()) - MOST_ISSUES) > 0:
            return [*errors[:MOST_ISSUES], Issue(None, "error", f"{unlisted:,} more row(s) have faults such as these")]
        return errors

    def _names_in_ragged_rows(self) -> pa.Table:
        """A stray delimiter shifts the cells after it, so a name counts only if a sound row has it too."""
        columns = {"line": pa.array([issue.line for issue in self.sheet.ragged], pa.int64())}
        for name in ("part_number", "tail_number"):
            place = self.layout.places.get(name, -1)
            if self.sheet.ragged_rows and 0 <= place < min(map(len, self.sheet.ragged_rows)):
                names = pd.Series([row[place] for row in self.sheet.ragged_rows], dtype="str")
                columns[name] = pa.array(names.where(names.isin(self[name])))
        return pa.table(columns)

    def left_out(self) -> pa.Table:
        """What could be read of each faulty row, so that the forecasts that it touches can be flagged."""
        faulty = self._is_bad | self._has_bad_cell
        tables = [self._names_in_ragged_rows()]
        if faulty.any():
            dates = [column.name for column in self.layout.columns if column.holds.is_date]
            for side in ("", "_off", "_on"):
                names = {
                    "part_number": f"part_number{side}" if f"part_number{side}" in self else "part_number",
                    "serial_number": f"serial_number{side}",
                    "tail_number": "tail_number",
                    "dated": dates[0] if dates else "",
                }
                if not side or names["serial_number"] in self:
                    known = {key: self[name] for key, name in names.items() if name in self}
                    frame = pd.DataFrame({"line": self.sheet.lines.astype(np.int64), **known})[faulty]
                    tables.append(pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata())
        return pa.concat_tables(tables, promote_options="default")
