"""In which folder of the inbox a file belongs, by its columns."""

from contextlib import suppress
from pathlib import PurePosixPath

from resources.intake import read_file
from resources.intake.archives import Expansion
from resources.intake.kinds import KINDS
from resources.intake.measurements import sample_columns
from resources.intake.options import IntakeOptions
from resources.intake.results import Unreadable
from resources.intake.sheets import Sheet, matches
from resources.intake.source import Source
from resources.intake.table_layout import LayoutFinder
from resources.intake.tables import sheets_of

# A recording that does not name its aircraft takes it from its folder.
RECORDINGS = "hums/TAIL"
_COLUMNS_OF_A_RECORDING = 2.5  # a time, a tail, and numbers
# Of kinds that fit equally well, these are the likelier.
_LIKELIER = ("removals", "flight_hours", "usage", "test_signals")


def _has_other_numbers(sheet: Sheet, named: set[int]) -> bool:
    others = (sheet.text(place) for place in sheet.columns.keys() - named)
    return any(matches(cells, r"^[-+]?[\d.,]+([eE][-+]?\d+)?$").sum() > len(cells) / 2 for cells in others)


def _fit(source: Source) -> float:
    """How many columns the kind would take, if the file has all that it needs; else 0."""
    finder, best = LayoutFinder(source), 0.0
    for sheet in sheets_of(source, finder):
        columns = finder.finder_for(sheet := finder.with_tail(sheet))
        found = columns.candidates(sheet.header)
        if columns is finder.own and finder.missing(found):
            continue
        named = {match.place for places in found.values() for match in places}
        has_measures = (
            len(sample_columns(sheet)) > 1 if source.kind == "test_signals" else _has_other_numbers(sheet, named)
        )
        best = max(best, len(named) + (0.5 if has_measures else -1) * finder.kind.has_measures)
    return best


def folders_for(data: bytes, name: str, options: IntakeOptions) -> list[str]:
    """The folders below inbox/ that fit the file best, the likeliest first; none if nothing fits."""
    fits = dict.fromkeys([*_LIKELIER, *KINDS], 0.0)
    with suppress(Unreadable, StopIteration):
        inner, content = next(Expansion(len(data)).files(data, PurePosixPath(name)))
        for kind in fits:
            with suppress(Unreadable):
                fits[kind] = _fit(Source(content, PurePosixPath(kind, inner), options))
    best = max(fits.values())
    if best <= _COLUMNS_OF_A_RECORDING + 1:
        recording = read_file(data, f"{RECORDINGS}/{name}", options)
        if recording.flights or (recording.status == "skipped" and not best):
            return [RECORDINGS]
    return [kind for kind, fit in fits.items() if fit == best > 0]
