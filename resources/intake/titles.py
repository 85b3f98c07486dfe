"""The tail of a table that has no column for it: from a title such as `Aircraft: G-ABCD`, or the sheet's name."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from resources.intake.headers import TAIL, fold
from resources.intake.sheets import Sheet, matches
from resources.intake.source import Source

TAIL_HEADER = "tail_number (from the title)"
_LABELLED = re.compile(r"([^:=\t]*)[:=]\s*([^\W_][\w-]*)(?=(.*))")
_MAY_BE_LABEL = r"(?i)[:=] |tail|reg|aircraft|a/c|acft"
_REGISTRATION = re.compile(r"(?<![\w-])(?:[A-Z0-9]{1,2}-[A-Z]{3,4}|N[1-9]\d{0,4}[A-Z]{0,2})(?![\w-])")
_LONGEST_LABEL_WORDS = 3


def _labelled_tails(row: Sequence[str]) -> list[tuple[int, str]]:
    """Each tail that the row gives after a label, with the label's rank among the names of a tail."""
    cells = [f"{cell}:" if fold(cell) in TAIL and not cell.endswith(":") else cell for cell in row if cell]
    found = []
    for label, value, rest in _LABELLED.findall("\t".join(cells)):
        words = label.split()
        names = (fold(" ".join(words[-count:])) for count in range(_LONGEST_LABEL_WORDS, 0, -1))
        rank = next((TAIL.index(name) for name in names if name in TAIL), None)
        is_a_make = value.isalpha() and (not value.isupper() or re.match(r" \w+( |\t|$)", rest))  # Cessna 172
        if rank is not None and not is_a_make and value.casefold() != "all":
            found.append((rank, value))
    return found


def _unlabelled_tail(source: Source, sheet: Sheet) -> str | None:
    """The one registration in the titles or the sheet's name. A part number may look like one, but is in a cell too."""
    titles = " ".join([sheet.name or "", *(cell for row in sheet.preamble for cell in row)])
    tails = {
        tail
        for tail in _REGISTRATION.findall(titles)
        if all(pc.index(sheet.text(place), tail).as_py() < 0 for place in sheet.columns)
    }
    if len(tails) != 1:
        return None
    tail = tails.pop()
    source.warn(f"there is no column tail_number, so every row is taken to be of {tail}", sheet.header_line)
    return tail


def with_tail_from_titles(source: Source, sheet: Sheet) -> Sheet:
    """The sheet with a column for the tail, if a title gives one. A title between rows starts another aircraft."""
    labelled = [found for row in sheet.preamble for found in _labelled_tails(row)]
    needs_tail = source.kind not in ("removals", "indicators", "plans")
    first = min(labelled)[1] if labelled else _unlabelled_tail(source, sheet) if needs_tail else None
    tails = np.full(len(sheet.lines), first or "", dtype=object)
    is_title = np.zeros(len(sheet.lines), dtype=bool)
    if sheet.columns:
        for row in np.flatnonzero(matches(sheet.text(0), _MAY_BE_LABEL)):
            cells = [sheet.text(place)[int(row)].as_py() for place in sheet.columns]
            if found := _labelled_tails(cells if "" in cells else cells[:1]):
                tails[row:], is_title[row] = min(found)[1], True
    if not first and not is_title.any():
        return sheet
    columns = sheet.columns | {len(sheet.header): pa.array(tails, pa.string())}
    return replace(sheet, header=[*sheet.header, TAIL_HEADER], columns=columns).rows(~is_title)
