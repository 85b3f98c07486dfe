"""A training set for a signal model: a row a case, with its samples, its faults and whether it has failed."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

import numpy as np

from fleetlife.arrays import Bools, Floats
from resources.intake.archives import Expansion
from resources.intake.headers import aliases, fold
from resources.intake.measurements import numeric_columns, sample_columns
from resources.intake.options import IntakeOptions
from resources.intake.results import Unreadable
from resources.intake.sheets import Sheet, matches
from resources.intake.source import Source
from resources.intake.table_text import read_table_text
from resources.intake.typed_files import is_typed, read_typed

_VERDICT = aliases("failed")
_NOT_FAULTS = aliases("case, case id, id, index, row, run, unnamed 0, index level 0")


@dataclass(frozen=True)
class TrainingSet:
    signals: Floats
    faults: Floats
    failed: Bools
    names: list[str]


def _is_header(row: Sequence[str]) -> float:
    return len(row) * any(fold(cell) in _VERDICT for cell in row)


def _verdicts(sheet: Sheet, column: int) -> Bools:
    failed, passed = (
        matches(sheet.text(column), f"(?i)^({words})$") for words in (r"1([.,]0)?|true|yes", r"0([.,]0)?|false|no")
    )
    if (odd := np.flatnonzero(~failed & ~passed)).size:
        raise Unreadable.of([sheet.fault(odd[0], column, "is neither 1 nor 0")])
    return failed


def read_training_set(data: bytes, name: str, options: IntakeOptions) -> TrainingSet:
    """Every cell must be read: a case with a gap would teach a wrong model."""
    if len(files := list(Expansion(len(data)).files(data, PurePosixPath("test_signals", name)))) != 1:
        raise Unreadable("an archive must hold the training set alone")
    source = Source(files[0][1], files[0][0], options)
    found = read_typed(source, _is_header) if is_typed(source.data) else [read_table_text(source, _is_header)]
    if not (sheet := next(iter(found), None)):
        raise Unreadable("there is no header with the column failed", 1)
    if sheet.ragged:
        raise Unreadable.of(sheet.ragged)
    verdict, samples = next(n for n, name in enumerate(sheet.header) if fold(name) in _VERDICT), sample_columns(sheet)
    columns = [n for n, name in enumerate(sheet.header) if name and n != verdict and fold(name) not in _NOT_FAULTS]
    values = numeric_columns(source, sheet, columns)
    faults = sorted(values.keys() - set(samples))  # a column of text is a remark
    if len(samples) < 2 or not faults:
        raise Unreadable("it needs a column for each fault, and samples headed s0, s1, s2 and so on", sheet.header_line)
    for n in [*faults, *samples]:
        if (gaps := np.flatnonzero(~np.isfinite(values.get(n, np.full(len(sheet.lines), np.nan))))).size:
            raise Unreadable.of([sheet.fault(gaps[0], n, "is no number")])
    signals, vectors = (np.column_stack([values[n] for n in columns]) for columns in (samples, faults))
    return TrainingSet(signals, vectors, _verdicts(sheet, verdict), [sheet.header[n] for n in faults])
