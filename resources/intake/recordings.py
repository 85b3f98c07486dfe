"""A HUMS file as timed samples. A little damage is left out with a warning; much rejects the file."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa

from fleetlife.signals.expressions import parse_expression
from resources.intake.delimited import CUT_SHORT, read_recorder_text
from resources.intake.measurements import numeric_columns
from resources.intake.numbers import NOTHING
from resources.intake.recorders import RECORDERS
from resources.intake.recorders.format import Recorder, Signals
from resources.intake.recording_clock import sample_times
from resources.intake.recording_header import clock_column, header_score, metadata, roles, tail_of
from resources.intake.results import MOST_ISSUES, Issue, NoData, Unreadable
from resources.intake.sheets import Sheet, matches
from resources.intake.source import Source
from resources.intake.times import Moments
from resources.intake.typed_files import is_typed, read_typed

_MOST_DAMAGE = 0.1
_ABSURD = 1e30
_MOST_SAMPLES_AT_ONE_INSTANT = 10


@dataclass(frozen=True)
class Recording:
    recorder: Recorder
    times: Moments
    tails: list[str]
    tail: np.ndarray  # of each sample: its place in `tails`
    signals: Signals
    altitude: str | None  # which of the signals it is
    lines: np.ndarray


def _plan(source: Source, header: Sequence[str]) -> tuple[list[int], set[int]]:
    """The columns worth parsing, and those of them that are not signals."""
    hums, found = source.options.hums, roles(source, header)
    not_signals = {n for role in ("date", "offset", "tail_number") for n in found.get(role, ())[:1]}
    not_signals.add(clock_column(source, header))
    wanted = {n for n, name in enumerate(header) if name}
    if hums.signals is not None:
        expressions = [*hums.derived.values(), *filter(None, [hums.airborne])]
        names = [*hums.signals, *(name for text in expressions for name in parse_expression(text).signals)]
        folded = {name.strip().casefold() for name in [*names, *(name for each in RECORDERS for name in each.needs)]}
        wanted = {n for n in wanted if header[n].casefold() in folded} | set(found.get("altitude", ()))
    return sorted(wanted | not_signals), not_signals


def _report(source: Source, faults: list[Issue], rows: int) -> None:
    if len(faults) > max(_MOST_DAMAGE * rows, 1):
        raise Unreadable.of(faults)
    for fault in faults:
        source.warn(f"{fault.message}, and is left out", fault.line)


def _without_missing_marks(signals: Signals, marks: list[float]) -> Signals:
    """Only a signal whose range takes in a mark is searched for it."""
    block = np.stack(list(signals.values()))
    lowest, highest = np.fmin.reduce(block, axis=1)[:, None], np.fmax.reduce(block, axis=1)[:, None]
    suspect = ((lowest <= marks) & (highest >= marks)).any(axis=1) | (np.maximum(-lowest, highest)[:, 0] >= _ABSURD)
    rows = block[suspect]
    block[suspect] = np.where((np.abs(rows) >= _ABSURD) | np.isin(rows, marks), np.nan, rows)
    return dict(zip(signals, block, strict=True))


def _signals(source: Source, sheet: Sheet) -> Signals:
    wanted, not_signals = _plan(source, sheet.header)
    columns = [n for n in wanted if n not in not_signals]
    signals = {}
    for n, values in numeric_columns(source, sheet, columns).items():
        name = sheet.header[n]
        if name in signals:
            source.warn(f"there are two columns {name!r}; only the first is read", sheet.header_line)
        else:
            signals[name] = values
    return _without_missing_marks(signals, source.options.hums.missing_values) if signals else signals


def _timed(source: Source, sheet: Sheet, recorder: Recorder) -> tuple[Sheet, Moments]:
    """Rows without a time are left out: quietly if they are blank, a row of units, or the header again."""
    column, times = clock_column(source, sheet.header), sample_times(source, sheet, recorder)
    untimed, faults = np.flatnonzero(np.isnat(times)), list(sheet.ragged)
    if untimed.size:
        cells = sheet.text(column).take(untimed)
        heading = ~matches(cells, NOTHING) & ~matches(cells, r"\d")
        for row in untimed[heading & (untimed > 1)][:MOST_ISSUES]:
            names = {n: str(each[int(row)].as_py()) for n, each in sheet.columns.items()}
            if header_score(source, list(names.values())) and any(sheet.header[n] != name for n, name in names.items()):
                raise Unreadable("the columns change here; split the file at this line", int(sheet.lines[row]))
        blank = (
            matches(cells, NOTHING) | (heading & (untimed <= 1)) | (np.array(cells.to_pylist()) == sheet.header[column])
        )
        for date in roles(source, sheet.header).get("date", ())[:1]:
            blank |= matches(sheet.text(date).take(untimed), NOTHING)
        faults += [sheet.fault(row, column, "is no time, or its row has no date") for row in untimed[~blank]]
    _report(source, faults, len(sheet.lines) + len(sheet.ragged))
    return sheet.rows(~np.isnat(times)), times[~np.isnat(times)]


def _tails(source: Source, sheet: Sheet) -> tuple[list[str], np.ndarray]:
    """A blank in the tail column repeats the tail above it."""
    for column in roles(source, sheet.header).get("tail_number", ())[:1]:
        cells = sheet.text(column)
        if (named := np.flatnonzero(~matches(cells, NOTHING))).size:
            filled: pa.DictionaryArray = cells.take(
                named[np.maximum(np.searchsorted(named, np.arange(len(cells)), "right") - 1, 0)]
            ).dictionary_encode()
            return filled.dictionary.to_pylist(), filled.indices.to_numpy()
    return [tail_of(source, metadata(sheet), sheet.header_line)], np.zeros(len(sheet.lines), dtype=int)


def _recording(source: Source, sheet: Sheet) -> Recording:
    opening = " ".join(cell for row in [*sheet.preamble, sheet.header] for cell in row).replace("\xa0", " ")
    recorder = next(each for each in RECORDERS if each.recognises(opening))
    if recorder.ends_mid_line:
        source.issues[:] = [each for each in source.issues if each.message != CUT_SHORT]
    if not len(sheet.lines):
        raise Unreadable.of(sheet.ragged) if sheet.ragged else NoData("it has a header and no samples")
    sheet, times = _timed(source, sheet, recorder)
    if not len(times):
        raise NoData("no sample has a time")
    if len(times) > _MOST_SAMPLES_AT_ONE_INSTANT and times.min() == times.max():
        clock = sheet.header[clock_column(source, sheet.header)]
        fix = 'If another column has the time of day, set timestamp = "ITS HEADER" under [hums.columns]'
        raise Unreadable(f"column {clock!r} gives every sample the same time. {fix}", sheet.header_line)
    signals = recorder.clean(_signals(source, sheet))
    altitudes = (sheet.header[n] for n in roles(source, sheet.header).get("altitude", ()))
    altitude = next((name for name in altitudes if name in signals and np.isfinite(signals[name]).any()), None)
    return Recording(recorder, times, *_tails(source, sheet), signals, altitude, sheet.lines)


def read_recordings(source: Source) -> list[Recording]:
    score = partial(header_score, source)
    if is_typed(source.data):
        sheets = read_typed(source, score)
    else:
        sheets = list(filter(None, [read_recorder_text(source, score, partial(_plan, source))]))
    if not sheets:
        fix = 'If the file names it otherwise, set timestamp = "ITS HEADER" under [hums.columns]'
        raise Unreadable(f"there is no header with a timestamp column and a signal. {fix}", 1)
    return [_recording(source, sheet) for sheet in sheets]
