"""A HUMS file as timed samples. A little damage is left out with a warning; much rejects the file."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pyarrow as pa

from fleetlife.arrays import Bools, Floats, Ints
from fleetlife.signals.samples import Samples
from resources.intake.measurements import numeric_columns
from resources.intake.numbers import NOTHING, parse_numbers
from resources.intake.recorders import all_recorders
from resources.intake.recorders.format import Column
from resources.intake.recorders.unread import unread_format
from resources.intake.recording_checks import FRAGMENT_SECONDS, SUMMARY_ADVICE, mend_a_clock_set_late, mend_by_session
from resources.intake.recording_clock import sample_times
from resources.intake.recording_header import MOST_ROWS_BELOW, Heading, describe, rows_before_samples, tail_of
from resources.intake.recording_roles import header_score
from resources.intake.recording_text import RecorderTable, read_recorder_text, wanted_columns
from resources.intake.results import MOST_ISSUES, Issue, NoData, Unreadable
from resources.intake.sheets import Sheet, matches
from resources.intake.source import Source
from resources.intake.text import DEFAULT_CODE_PAGE
from resources.intake.times import Moments
from resources.intake.typed_files import is_typed, read_typed

_MOST_DAMAGE = 0.1
_ABSURD = 1e30
_MOST_SAMPLES_AT_ONE_INSTANT = 10
# Western European words have few accents in a row; other scripts, read as cp1252, have nothing else.
_FOREIGN = re.compile("[^\\x00-\\x7f\xa0]{3}|\ufffd")


@dataclass(frozen=True)
class Recording:
    """The arrays have an element for each sample."""

    heading: Heading
    times: Moments
    lines: Ints
    tails: list[str]
    tail: Ints  # places in `tails`
    session: Ints  # rises each time that the recorder's power comes on, where the file shows it
    samples: Samples
    columns: dict[str, Column]  # of the signals, by name
    altitude: str | None  # which of the signals it is


def _blank_missing_marks(block: Floats, marks: list[float]) -> None:
    """Only the marks within the block's range are searched for."""
    lowest, highest = (extreme.reduce(block, axis=None, initial=np.nan) for extreme in (np.fmin, np.fmax))
    if max(-lowest, highest) >= _ABSURD:
        block[np.abs(block) >= _ABSURD] = np.nan
    for mark in marks:
        if lowest <= mark <= highest and (marked := block == mark).any():
            block[marked] = np.nan


def _signals(source: Source, table: RecorderTable) -> tuple[Samples, dict[str, int]]:
    """The columns of numbers, in the file's order, and the place of each in the header."""
    heading, sheet = table.heading, table.sheet
    as_text = sorted((wanted_columns(source, heading) - heading.not_signals) & sheet.columns.keys())
    parsed = numeric_columns(source, sheet, as_text) if as_text else {}
    places: dict[str, int] = {}
    for place in sorted([*parsed, *table.number_columns]):
        if places.setdefault(heading.columns[place].name, place) != place:
            source.warn(f"there are two columns {heading.header[place]!r}; only the first is read", heading.line)
    block = table.numbers
    if block is None or list(places.values()) != table.number_columns:
        if block is not None:
            parsed |= dict(zip(table.number_columns, block.T, strict=True))
        columns = np.array([parsed[place] for place in places.values()]).reshape(len(places), len(sheet.lines))
        block = np.ascontiguousarray(columns.T)
    _blank_missing_marks(block, source.options.hums.missing_values)
    samples = Samples(list(places), block)
    for name, values in heading.recorder.clean(samples).items():
        samples[name][:] = values
    return samples, places


def _faults_of_untimed_rows(source: Source, heading: Heading, sheet: Sheet, untimed: Ints) -> list[Issue]:
    """A row that is blank, or is the header again, is no fault."""
    cells = sheet.text(heading.clock).take(untimed)
    wordy = ~matches(cells, NOTHING) & ~matches(cells, r"\d")
    for row in untimed[wordy][:MOST_ISSUES]:
        names = {place: str(column[int(row)].as_py()) for place, column in sheet.columns.items()}
        if header_score(source, list(names.values())) and any(heading.header[n] != name for n, name in names.items()):
            if any(names.get(place) == column.name for place, column in enumerate(heading.columns) if column.long_name):
                continue
            raise Unreadable("the columns change here; split the file at this line", int(sheet.lines[row]))
    blank = matches(cells, NOTHING) | (np.array(cells.to_pylist()) == heading.header[heading.clock])
    if heading.recorder.session_clock:
        blank |= wordy  # its word for having no fix
    for date in heading.roles.get("date", ())[:1]:
        blank |= matches(sheet.text(date).take(untimed), NOTHING)
    return [sheet.fault(row, heading.clock, "is no time, or its row has no date") for row in untimed[~blank]]


def _timed_rows(source: Source, heading: Heading, sheet: Sheet, times: Moments) -> Bools:
    timed, faults = ~np.isnat(times), list(sheet.ragged)
    if not timed.all():
        faults += _faults_of_untimed_rows(source, heading, sheet, np.flatnonzero(~timed))
    if len(faults) > max(_MOST_DAMAGE * (len(sheet.lines) + len(sheet.ragged)), 1):
        raise Unreadable.of(faults)
    for fault in faults:
        source.warn(f"{fault.message}, and is left out", fault.line)
    if not timed.any():
        raise NoData("no sample has a time")
    return timed


def _by_session(source: Source, heading: Heading, sheet: Sheet, times: Moments) -> tuple[Moments, Ints]:
    """The times with those that the seconds since power-up add, and each sample's session."""
    if heading.recorder.session_clock not in heading.header:
        return times, np.zeros(len(times), dtype=int)
    seconds, _ = parse_numbers(sheet.columns[heading.header.index(heading.recorder.session_clock)], ".")
    sessions = np.cumsum(np.diff(seconds, prepend=np.nan) < -1).astype(int)
    for rows in np.split(np.arange(len(times)), np.flatnonzero(np.diff(sessions)) + 1):
        if np.isnat(times[rows]).all() and seconds[rows[-1]] - seconds[rows[0]] > FRAGMENT_SECONDS:
            source.warn("the session from here never has a date, and is left out", int(sheet.lines[rows[0]]))
    return mend_by_session(times, seconds, sessions), sessions


def _tails(source: Source, heading: Heading, sheet: Sheet) -> tuple[list[str], Ints]:
    """A blank in the tail column repeats the tail above it."""
    for column in heading.roles.get("tail_number", ())[:1]:
        cells = sheet.text(column).dictionary_encode()
        places = cells.indices.to_numpy()
        if (named := np.flatnonzero(~matches(cells.dictionary, NOTHING)[places])).size:
            last_named = np.maximum(np.searchsorted(named, np.arange(len(cells)), "right") - 1, 0)
            return cells.dictionary.to_pylist(), places[named[last_named]]
    return [tail_of(source, heading)], np.zeros(len(sheet.lines), dtype=int)


def _check_code_page(source: Source, heading: Heading, tails: list[str], signals: Iterable[str]) -> None:
    """For a file that is not Unicode and has no stated encoding. A tail from its path is not affected."""
    fix = 'save the file as UTF-8, or set its code page, such as encoding = "cp1251"'
    for tail in (tail for tail in tails if not tail.isascii() and tail not in str(source.path)):
        if _FOREIGN.search(tail):
            raise Unreadable(f"the tail {tail!r} is in a code page that cannot be told; {fix}", heading.line)
        source.warn(f"the tail {tail!r} is read as {DEFAULT_CODE_PAGE}; if it looks wrong, {fix}", heading.line)
    if garbled := next(filter(_FOREIGN.search, signals), None):
        source.warn(f"the signal {garbled!r} is in a code page that cannot be told; {fix}", heading.line)


def _has_a_reading(values: Floats) -> bool:
    return bool(np.isfinite(values[-1]) or np.isfinite(values).any())


def _recording(source: Source, table: RecorderTable) -> Recording:
    heading, sheet = table.heading, table.sheet
    if not len(sheet.lines):
        raise Unreadable.of(sheet.ragged) if sheet.ragged else NoData("it has a header and no samples")
    times, sessions = _by_session(source, heading, sheet, sample_times(source, heading, sheet))
    if not (timed := _timed_rows(source, heading, sheet, times)).all():
        sheet, times, sessions = sheet.rows(timed), times[timed], sessions[timed]
        table = replace(table, sheet=sheet, numbers=None if table.numbers is None else table.numbers[timed])
    if len(times) > _MOST_SAMPLES_AT_ONE_INSTANT and times[0] == times[-1] and times.min() == times.max():
        fix = 'If another column has the time of day, set timestamp = "ITS HEADER" under [hums.columns]'
        clock = heading.header[heading.clock]
        raise Unreadable(f"column {clock!r} gives every sample the same time. {fix}. {SUMMARY_ADVICE}", heading.line)
    samples, places = _signals(source, table)
    altitudes = (heading.columns[place].name for place in heading.roles.get("altitude", ()))
    altitude = next((name for name in altitudes if name in places and _has_a_reading(samples[name])), None)
    tails, tail = _tails(source, heading, sheet)
    if sheet.assumed_code_page:
        _check_code_page(source, heading, tails, places)
    columns = {name: heading.columns[place] for name, place in places.items()}
    times = mend_a_clock_set_late(source, times, sheet.lines) if len(tails) == 1 else times
    return Recording(heading, times, sheet.lines, tails, tail, sessions, samples, columns, altitude)


def _typed_table(source: Source, sheet: Sheet) -> RecorderTable:
    tops: list[pa.Array] = [column[:MOST_ROWS_BELOW] for column in sheet.columns.values()]
    rows = zip(*(["" if cell is None else str(cell) for cell in top.to_pylist()] for top in tops), strict=True)
    below = rows_before_samples(rows)
    heading = describe(source, sheet.header, sheet.header_line, sheet.preamble, below)
    return RecorderTable(heading, sheet.rows(np.arange(len(sheet.lines)) >= len(below)))


def _tables(source: Source) -> list[RecorderTable]:
    if is_typed(source.data):
        tables = [_typed_table(source, sheet) for sheet in read_typed(source, partial(header_score, source))]
    else:
        tables = [table for table in [read_recorder_text(source)] if table]
    if not tables:
        fix = 'If the file names it otherwise, set timestamp = "ITS HEADER" under [hums.columns]'
        raise Unreadable(f"there is no header with a timestamp column and a signal. {fix}. {SUMMARY_ADVICE}", 1)
    return tables


def read_recordings(source: Source) -> list[Recording]:
    """One for each sheet of a workbook, or the one of any other file."""
    decoded = (recorder.decode(source.data) for recorder in all_recorders())
    source = replace(source, data=next(filter(None, decoded), source.data))
    try:
        tables = _tables(source)
    except Unreadable:
        if not is_typed(source.data) and (name := unread_format(source.data, source.path)):
            cause = f"this is {name}, which Fleetlife does not read; export it as CSV with its maker's software"
            raise Unreadable(cause, 1) from None
        raise
    return [_recording(source, table) for table in tables]
