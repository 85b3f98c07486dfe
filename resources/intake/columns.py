"""What a column of a table is, and the columns that several kinds of table share."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property

import pyarrow as pa

from resources.intake.headers import TAIL, aliases


class Holds(Enum):
    NAME = auto()  # an identifier, or other text
    SERIAL = auto()  # a name, where UNK and its like mean none
    WORD = auto()  # one of the column's `words`
    MOMENT = auto()
    DAY = auto()
    HOURS = auto()
    COUNT = auto()

    @property
    def is_date(self) -> bool:
        return self in (Holds.MOMENT, Holds.DAY)

    @property
    def is_number(self) -> bool:
        return self in (Holds.HOURS, Holds.COUNT)

    @property
    def arrow_type(self) -> pa.DataType:
        if self.is_date:
            return pa.date32() if self is Holds.DAY else pa.timestamp("us")
        return pa.float64() if self.is_number else pa.string()


@dataclass(frozen=True)
class Column:
    name: str  # in the settings and in the store
    holds: Holds
    other_names: tuple[str, ...] = ()  # folded, the surest first
    required: bool = False
    vital: bool = False  # a row may leave it blank, but means something else without a value that it does give
    words: Mapping[str, str] = field(default_factory=dict)  # each value, and a pattern for its folded spellings
    hint: str | None = None  # a pattern for the folded header of an unread column that may be this one
    meaning: str = ""  # said with that advice, so that nobody follows it for a column that holds something else

    @cached_property
    def aliases(self) -> tuple[str, ...]:
        return (*aliases(self.name), *self.other_names)

    def word_for(self, cell: str) -> str | None:
        """Which of `words` a cell spells, whatever its case and punctuation."""
        letters = re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", cell).casefold())
        return next((word for word, pattern in self.words.items() if re.fullmatch(pattern, letters)), None)

    def needed(self) -> "Column":
        return replace(self, required=True)


def paired(nouns: str, qualifiers: str) -> tuple[str, ...]:
    """Each noun with each qualifier, in either order: `S/N off` and `off S/N`."""
    pairs = [(noun, qualifier) for noun in nouns.split(", ") for qualifier in qualifiers.split(", ")]
    return aliases(*(f"{noun} {qualifier}, {qualifier} {noun}" for noun, qualifier in pairs))


PART_NAMES = "part number, p/n, partno, partnum, part, part id"
SERIAL_NAMES = "serial number, s/n, serialno, serialnum, serial, ser no"
OF_THE_PART = "part, component, comp, unit, item, rotable"
PARTS_OWN_SERIAL = paired(SERIAL_NAMES, OF_THE_PART)
DAY_NAMES = aliases("date, flight date, date flown, day, date of flight, sortie date, planned date, log date, flt date")
ANY_MOMENT = aliases("timestamp, date time, date, time")

PART = Column("part_number", Holds.NAME, (*aliases(PART_NAMES), *paired("part number, p/n", OF_THE_PART)))
SERIAL = Column("serial_number", Holds.SERIAL, (*aliases(SERIAL_NAMES), *PARTS_OWN_SERIAL), vital=True)
TAIL_NUMBER = Column("tail_number", Holds.NAME, TAIL)
POSITION = Column(
    "position",
    Holds.NAME,
    aliases("pos, posn, location, slot, installed position, install position"),
    hint="posit|^loc|^side|station",
    meaning="where on the aircraft the part is",
)
# Where a date's time of day has a column of its own.
TIME_OF_DAY = Column("time_of_day", Holds.NAME, aliases("time"))
