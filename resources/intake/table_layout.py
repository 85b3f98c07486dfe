"""What a sheet is: its own kind of table or a change log, and where each column stands."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import pyarrow.compute as pc

from resources.intake.column_finding import ColumnFinder
from resources.intake.column_units import without_brackets
from resources.intake.columns import Column
from resources.intake.headers import fold
from resources.intake.kinds import KINDS
from resources.intake.record_columns import ACTION, CHANGE_DATES, CHANGE_LOG, INSTALL_DATES, REMOVAL_DATES, REMOVAL_TYPE
from resources.intake.sheets import Sheet
from resources.intake.source import Source
from resources.intake.titles import with_tail_from_titles

_ROWS_OF_EVIDENCE = 2000
_MOST_WORDS = 30
_FITTING_SHARE = 0.8


@dataclass(frozen=True)
class Layout:
    sheet: Sheet
    finder: ColumnFinder
    places: dict[str, int]
    missing: list[str]
    is_change_log: bool = False

    @property
    def columns(self) -> list[Column]:
        """Those that the sheet has."""
        return [column for name, column in self.finder.columns.items() if name in self.places]


class LayoutFinder:
    def __init__(self, source: Source) -> None:
        self.source, self.kind = source, KINDS[source.kind]
        self.own = ColumnFinder(source, self.kind.columns)
        self.changes = ColumnFinder(source, CHANGE_LOG) if self.kind.may_be_change_log else None

    def score(self, row: Sequence[str]) -> float:
        """How many columns a row names."""
        return max(len(finder.candidates(row)) for finder in (self.own, self.changes) if finder)

    def with_tail(self, sheet: Sheet) -> Sheet:
        """The sheet, with the tail of its title if it has no column for one."""
        if "tail_number" in self.own.columns and "tail_number" not in self.own.candidates(sheet.header):
            return with_tail_from_titles(self.source, sheet)
        return sheet

    def finder_for(self, sheet: Sheet) -> ColumnFinder:
        return self.changes if self.changes and self._is_change_log(self.changes, sheet) else self.own

    def layout(self, sheet: Sheet) -> Layout:
        sheet = self.with_tail(sheet)
        finder = self.finder_for(sheet)
        missing = self.missing(finder.candidates(sheet.header)) if finder is self.own else []
        return Layout(sheet, finder, {} if missing else _places(finder, sheet), missing, finder is self.changes)

    def missing(self, found: Iterable[str]) -> list[str]:
        """The columns that the kind needs beside those found."""
        names = set(found)
        missing = [column.name for column in self.kind.columns if column.required and column.name not in names]
        if self.kind.needs_one_of and not any(names.issuperset(group) for group in self.kind.needs_one_of):
            missing += [name for name in self.kind.needs_one_of[0] if name not in names]
        return missing

    def _is_change_log(self, changes: ColumnFinder, sheet: Sheet) -> bool:
        found = changes.candidates(sheet.header)
        if not ({"tail_number", "changed_at"} <= found.keys() and {"part_number", "part_number_on"} & found.keys()):
            return False
        dates = {fold(without_brackets(sheet.header[match.place])) for match in found["changed_at"]}
        has_on, has_off = ({f"part_number_{side}", f"serial_number_{side}"} & found.keys() for side in ("on", "off"))
        if has_on and has_off:
            return True
        actions = {match.place for match in found.get("action", [])}
        if dates.isdisjoint(INSTALL_DATES) and _action_place(changes, sheet, actions) is not None:
            return True
        if found["changed_at"][0].is_stated:
            return True
        if self.source.kind == "registers":
            return "installed_at" not in self.own.candidates(sheet.header) and bool(
                has_on or dates - set(REMOVAL_DATES)
            )
        is_logged_removal = "removed_at" in self.own.candidates(sheet.header)
        return bool(has_on or (dates.intersection(CHANGE_DATES) and not is_logged_removal))


def _words_in(sheet: Sheet, place: int, column: Column) -> dict[str, str]:
    """Each folded cell and the column's word for it, if nearly all of the cells are such words."""
    counted = pc.value_counts(sheet.text(place)[:_ROWS_OF_EVIDENCE])
    if len(counted) > _MOST_WORDS:
        return {}
    counts = [(fold(row["values"]), row["counts"]) for row in counted.to_pylist() if fold(row["values"])]
    words = {text: word for text, _ in counts if (word := column.word_for(text))}
    fitting = sum(count for text, count in counts if text in words)
    return words if fitting >= _FITTING_SHARE * sum(count for _, count in counts) else {}


def _action_place(finder: ColumnFinder, sheet: Sheet, headed: set[int]) -> int | None:
    """The column that says which rows put a part on, by its header or else by its words."""
    for place in sorted(headed):
        texts = pc.unique(sheet.text(place)).to_pylist()
        if any(ACTION.word_for(text) == "install" for text in texts):
            return place
    known = {match.place for matches in finder.candidates(sheet.header).values() for match in matches}
    for place in sheet.columns.keys() - known:
        words = _words_in(sheet, place, ACTION)
        in_full = any(word == "install" and len(text) > 2 for text, word in words.items())
        if {"install", "remove"} <= set(words.values()) or in_full:
            return place
    return None


def _places(finder: ColumnFinder, sheet: Sheet) -> dict[str, int]:
    """By the headers. A column that changes a row's meaning is also known by its words, whatever its header."""
    places = finder.choose(sheet)
    if "action" in finder.columns:
        headed = {places["action"]} if "action" in places else set()
        action = _action_place(finder, sheet, headed)
        if action is not None:
            places["action"] = action
        elif "changed_at" not in finder.columns:
            places.pop("action", None)  # in a removal log, what was done with the part afterwards
    if "removal_type" in finder.columns and not places.keys() & {"scheduled", "unscheduled", "removal_type"}:
        for place in sorted(sheet.columns.keys() - set(places.values())):
            words = _words_in(sheet, place, REMOVAL_TYPE)
            if any(re.search("sch|plan|prevent|correct|routine", text) for text in words) or {"s", "u"} <= words.keys():
                places["removal_type"] = place
                break
    return places
