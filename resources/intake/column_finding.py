"""Which of a sheet's columns is which."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from resources.intake.column_units import names_for_dates, names_for_hours, without_brackets
from resources.intake.columns import PARTS_OWN_SERIAL, Column, Holds
from resources.intake.headers import fold
from resources.intake.results import Unreadable
from resources.intake.sheets import Sheet, matches
from resources.intake.source import Source

# A header that names one of these is never a part's flying in one installation, whatever the settings say.
_TOTALS = {"hours_flown": "hours_before", "flights_flown": "flights_before"}
_STATED = -1  # the rank of a header that the settings name
_ROWS_OF_EVIDENCE = 500
_LIKE_A_TOTAL = r"^(ac|af|tt)|acft|aircraft|airframe|total|since|remain|limit|due|interval|hobbs|tach|overhaul|life"
_LIKE_A_SERIAL = r"^unit(id|number)?$|^(?!ac|aircraft|airframe|msn).*(serial|sernum)"


@dataclass(frozen=True, order=True)
class Match:
    """How a header fits a column. The smaller is the surer."""

    is_loose: bool  # it fits only without its unit
    rank: int
    place: int

    @property
    def is_stated(self) -> bool:
        return self.rank == _STATED


class ColumnFinder:
    """Matches headers to one set of columns, by the settings and then by their usual names."""

    def __init__(self, source: Source, columns: Sequence[Column]) -> None:
        self.source = source
        self.columns = {column.name: column for column in columns}
        self._known = _known_names(columns)
        self._stated: dict[str, list[str]] = {}  # one header may serve as two columns, such as position and part number
        for name, header in vars(source.section.columns).items():
            if header and name in self.columns:
                self._stated.setdefault(fold(header), []).append(name)

    def _fits(self, header: str) -> list[tuple[str, bool, int]]:
        """The columns that a header could be: each one's name, whether it fits loosely, and the alias's rank."""
        whole = self._known.get(fold(header), [])
        # A units row adds brackets to a header.
        stated = self._stated.get(fold(header)) or self._stated.get(fold(without_brackets(header)), [])
        if stated := [name for name in stated if _TOTALS.get(name) not in dict(whole)]:
            return [(name, False, _STATED) for name in stated]
        if found := whole or self._known.get(fold(without_brackets(header))):
            return [(name, False, rank) for name, rank in found]
        if not header[-1:].isalpha() and not header.endswith((".", ")", "]")):
            return []
        loose = [(name, Holds.HOURS) for name in names_for_hours(header)]
        loose += [(name, holds) for name in names_for_dates(header) for holds in (Holds.MOMENT, Holds.DAY, Holds.NAME)]
        return [
            (name, True, rank)
            for text, holds in loose
            for name, rank in self._known.get(fold(text), [])
            if self.columns[name].holds is holds
        ]

    def candidates(self, header: Sequence[str]) -> dict[str, list[Match]]:
        """The places that could be each column, the surest first."""
        found: dict[str, dict[int, Match]] = {}
        for place, text in enumerate(header):
            for name, is_loose, rank in self._fits(text) if text and not text[0].isdigit() else ():
                found.setdefault(name, {}).setdefault(place, Match(is_loose, rank, place))
        return {name: sorted(places.values()) for name, places in found.items()}

    def choose(self, sheet: Sheet) -> dict[str, int]:
        """The place of each column that the sheet has."""
        candidates = self.candidates(sheet.header)
        clocks = {match.place for match in candidates.get("time_of_day", [])}
        chosen = {}
        for name, fits in candidates.items():
            if self.columns[name].holds.is_date:
                fits = [match for match in fits if match.place not in clocks] or fits
            chosen[name] = self._surest(self.columns[name], fits, sheet)
        if list(chosen.values()).count(chosen.get("time_of_day", -1)) > 1:
            del chosen["time_of_day"]
        return chosen

    def _surest(self, column: Column, fits: list[Match], sheet: Sheet) -> int:
        places = [match.place for match in fits if match.is_loose == fits[0].is_loose]
        if fits[0].is_stated:
            places = [match.place for match in fits if match.is_stated]
            places = [place for place in places if fold(sheet.header[place]) in self._stated] or places
        elif column.holds is Holds.SERIAL and len(places) > 1:
            places = _not_the_airframes(places, sheet)
        exact = [place for place in places if fold(sheet.header[place]) == fold(column.name)]
        if len(places) == 1 or len(exact) == 1:
            return (exact or places)[0]
        one, other = (sheet.header[place] for place in places[:2])
        setting = f'set {column.name} = "{one}" under [{self.source.kind}.columns], or name the other there'
        doubt = f"columns {one!r} and {other!r} could both be {column.name}"
        if fold(one) == fold(other) and (column.required or column.vital or column.holds.is_number):
            raise Unreadable(f"{doubt}; rename one", sheet.header_line)
        if (column.required or column.vital) and column.name != "changed_at" and not column.holds.is_number:
            raise Unreadable(f"{doubt}; {setting}", sheet.header_line)
        if column.holds is not Holds.NAME:
            self.source.warn(f"{doubt}, and the first is taken; to be sure, {setting}", sheet.header_line)
        return places[0]

    def advise_on_unread(self, sheet: Sheet, chosen: dict[str, int]) -> None:
        """Warn of each unread column that looks like one that is missing. An unread serial rejects the file."""
        section = f"[{self.source.kind}.columns]"
        unread = [header for place, header in enumerate(sheet.header) if place not in chosen.values()]
        if "serial_number" in self.columns and not any(self.columns[name].holds is Holds.SERIAL for name in chosen):
            for header in unread:
                if re.search(_LIKE_A_SERIAL, fold(header)):
                    fix = f'If {header!r} is the part\'s serial, set serial_number = "{header}" under {section}'
                    raise Unreadable(f"there is no column serial_number. {fix}; if not, rename it", sheet.header_line)
        for place, header in enumerate(sheet.header):
            if header not in unread or self._fits(header):
                continue
            # The later hints are the narrower.
            hinted = [
                column for column in self.columns.values() if column.hint and re.search(column.hint, fold(header))
            ]
            column = next((column for column in reversed(hinted) if _could_hold(column, sheet.text(place))), None)
            if not column or column.name in chosen:
                continue
            if column.name in _TOTALS and re.search(_LIKE_A_TOTAL, fold(header)):
                fix = "to use a total, head it with whose it is and when, as `A/C Hours On` or `TSN at Install`"
            else:
                fix = f'if it holds {column.meaning}, set {column.name} = "{header}" under {section}'
            self.source.warn(f"column {header!r} is not read; {fix}", sheet.header_line)


def _could_hold(column: Column, cells: pa.Array) -> bool:
    filled = cells[:_ROWS_OF_EVIDENCE]
    filled = filled.filter(pc.not_equal(filled, ""))
    if column.holds.is_date:
        return bool(2 * matches(filled, r"\d[-/. ]\w+[-/. ]\d|\d ?\pL{3}|\pL{3}.? \d|^\d{5,8}\b").sum() > len(filled))
    return not column.holds.is_number or bool(2 * matches(filled, r"^\d").sum() > len(filled))


def _not_the_airframes(places: list[int], sheet: Sheet) -> list[int]:
    """Of several serials, the one headed as the part's; else the one with far more values than the others."""
    if own := [place for place in places if fold(without_brackets(sheet.header[place])) in PARTS_OWN_SERIAL]:
        return own
    counts = {place: pc.count_distinct(sheet.text(place)).as_py() for place in places}
    return [place for place in places if 2 * counts[place] > max(counts.values())]


def _known_names(columns: Sequence[Column]) -> dict[str, list[tuple[str, int]]]:
    """Each folded name, with the columns that bear it and its rank among their names."""
    known: dict[str, list[tuple[str, int]]] = {}
    for column in columns:
        for rank, alias in enumerate(dict.fromkeys(column.aliases)):
            known.setdefault(alias, []).append((column.name, rank))
    return known
