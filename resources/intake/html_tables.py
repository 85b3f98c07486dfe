"""Tables in HTML or in Excel 2003's XML, which many maintenance systems save under the ending `.xls`."""

import re
from html.parser import HTMLParser

from resources.intake import limits
from resources.intake.results import Unreadable

_MARKUP = re.compile(rb"(?is)\s*(<(!doctype|\?xml|html|head|meta|body|style|div|table|h\d|p|!--)\b|mime-version)")
_CELLS, _ROWS = ("td", "th", "cell"), ("tr", "row")
_TEXT_BLOCKS, _HIDDEN = ("h1", "h2", "h3", "h4", "p", "caption", "div"), ("style", "script", "title", "comment")


def is_markup(text: bytes) -> bool:
    return bool(_MARKUP.match(text, 0, 4096))


class _Rows(HTMLParser):
    """Every table's rows in turn. Text between tables is a row of one cell, since it may name the aircraft."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self.lines: list[int] = []
        self._text: list[str] | None = None  # of the open cell
        self._spans = (1, 1)  # its columns and rows
        self._from_above: dict[int, tuple[str, int]] = {}  # by column: a tall cell's text, and its last row
        self._is_hidden = self._in_row = False
        self._cells = 0

    def _start_row(self) -> None:
        self.rows.append([])
        self.lines.append(self.getpos()[0])

    def _add(self, *cells: str) -> None:
        self._cells += len(cells)
        if self._cells > limits.MAX_SHEET_CELLS:
            raise Unreadable(f"it has over {limits.MAX_SHEET_CELLS:,} cells, the limit; split it")
        self.rows[-1] += cells

    def _fill_from_above(self) -> None:
        while (tall := self._from_above.get(len(self.rows[-1]))) and tall[1] >= len(self.rows):
            self._add(tall[0])

    def _close_cell(self) -> None:
        if self._text is None:
            return
        text, (columns, rows) = " ".join("".join(self._text).split()), self._spans
        if self._in_row:
            self._from_above[len(self.rows[-1])] = text, len(self.rows) + rows - 1
            self._add(text, *[""] * (columns - 1))
            self._fill_from_above()
        elif text:
            self._start_row()
            self._add(text)
        self._text = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        numbers = {key: min(int(value), limits.MAX_COLUMNS) for key, value in attrs if value and value.isdecimal()}
        self._is_hidden |= tag in _HIDDEN
        if tag in _ROWS:
            self._close_cell()
            self._start_row()
            self._in_row = True
            self._fill_from_above()
        elif tag in _CELLS and self._in_row:
            self._close_cell()
            self._add(*[""] * (numbers.get("ss:index", 1) - 1 - len(self.rows[-1])))
            self._text = []
            self._spans = (
                numbers.get("colspan", numbers.get("ss:mergeacross", 0) + 1),
                numbers.get("rowspan", numbers.get("ss:mergedown", 0) + 1),
            )
        elif tag in _TEXT_BLOCKS and not self._in_row:
            self._close_cell()
            self._text = []
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        self._is_hidden &= tag not in _HIDDEN
        if tag in (*_CELLS, *_ROWS, "table") or (tag in _TEXT_BLOCKS and not self._in_row):
            self._close_cell()
        self._in_row &= tag not in (*_ROWS, "table")

    def handle_data(self, data: str) -> None:
        if self._text is not None and not self._is_hidden:
            self._text.append(data)


def markup_rows(text: str) -> tuple[list[list[str]], list[int]]:
    """The rows, and the line on which each starts."""
    lower = text.lower()
    if lower.count("<table") > lower.count("</table"):
        raise Unreadable("it is HTML, and ends inside a table, so it may be half saved; export it again")
    parser = _Rows()
    parser.feed(text)
    parser.close()
    if not any(len(row) > 1 for row in parser.rows):
        raise Unreadable("it is HTML or XML without a table; save it from the spreadsheet as .xlsx or CSV", 1)
    return parser.rows, parser.lines
