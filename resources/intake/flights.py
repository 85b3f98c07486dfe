"""A recording cut into flights, and each flight reduced to what is kept of it."""

import re
from dataclasses import replace

import numpy as np

from fleetlife.arrays import Bools, Floats, Ints
from fleetlife.signals.exceedances import Exceedance, exceedance, holds, hours_held
from fleetlife.signals.expressions import parse_expression
from fleetlife.signals.fatigue import rainflow
from fleetlife.signals.profiles import altitude_profile
from fleetlife.signals.samples import summarise
from resources.intake.recorded_flight import RecordedFlight
from resources.intake.recording_checks import (
    FRAGMENT_SECONDS,
    LONG_FLIGHT_HOURS,
    SECOND,
    check_length,
    correction_of_date,
    is_fragment,
    refuse_a_summary,
)
from resources.intake.recording_signals import NamedSignals
from resources.intake.recordings import Recording, read_recordings
from resources.intake.results import FileResult, Issue, NoData, Unreadable
from resources.intake.source import Source

_LARGE_STEP_BACK_SECONDS = 120
_USUAL_STEPS_IN_A_GAP = 10


def _warn_of_a_step_back(source: Source, recording: Recording, rows: Ints) -> None:
    """One or two large steps back are a clock being set. More are a file in another order, which sorting mends."""
    as_written = np.sort(rows)
    steps = np.diff(recording.times[as_written]) / SECOND
    back = np.flatnonzero(steps < -_LARGE_STEP_BACK_SECONDS)
    if 0 < len(back) < 3:
        message = f"the clock steps back {-steps[back[0]]:.0f} s after this line, so the flight's hours may be wrong"
        source.warn(message, int(recording.lines[as_written[back[0]]]))


def _seconds(times: np.ndarray) -> Floats:
    """Since the first. Whole microseconds are several times quicker to work with than NumPy's dates."""
    microseconds = times.astype("M8[us]", copy=False).view(np.int64)
    return (microseconds - microseconds[0]) / 1e6


def _segments(source: Source, recording: Recording) -> list[Ints]:
    """The rows of each flight, in order of time: a new one starts at another tail or session, or after a long gap."""
    seconds, split_gap = _seconds(recording.times), 60 * source.options.hums.split_gap_minutes
    stream = recording.session * len(recording.tails) + recording.tail
    gaps = np.diff(seconds)
    if gaps.size and gaps.min() >= 0 and 0 < gaps.max() <= min(split_gap, FRAGMENT_SECONDS) and not stream.any():
        return [np.arange(len(seconds))]
    order = np.lexsort((seconds, stream))
    gaps, changes = np.diff(seconds[order]), np.diff(stream[order]) != 0
    steps = np.sort(gaps[(gaps > 0) & ~changes])
    usual_step = steps[(len(steps) - 1) // 2] if steps.size else 0
    refuse_a_summary(usual_step, recording.samples.names, recording.heading.line)
    segments = np.split(
        order, 1 + np.flatnonzero(changes | (gaps > max(split_gap, _USUAL_STEPS_IN_A_GAP * usual_step)))
    )
    largest = max(map(len, segments))
    kept: list[Ints] = []
    for rows in segments:
        if not is_fragment(seconds[rows[-1]] - seconds[rows[0]], len(rows), largest):
            _warn_of_a_step_back(source, recording, rows)
            kept.append(rows)
        elif len(segments) > 1:
            message = f"{len(rows)} sample(s) from here lie far in time from the rest, and are left out"
            source.warn(message, int(recording.lines[rows].min()))
    return kept


def _signals(source: Source, recording: Recording, rows: Ints) -> NamedSignals:
    """The samples are changed in place if they are all of the recording's, so each may be asked for only once."""
    is_whole = len(rows) == len(recording.times) and (np.diff(rows) == 1).all()
    signals = NamedSignals(recording.samples if is_whole else recording.samples.rows(rows), recording.columns)
    signals.apply(source.options.hums)
    return signals


def _airborne(source: Source, signals: NamedSignals, rule: str) -> Bools:
    if (state := signals.evaluate(rule)) is None:
        lacking = next(name for name in parse_expression(rule).signals if not signals.find(name))
        raise Unreadable(f"it lacks a signal that hums.airborne needs: {lacking}, in {rule}", 1)
    return holds(state)


def _sorties(source: Source, seconds: Floats, aloft: Bools | None) -> list[slice]:
    """A recorder that runs for days, on the ground too, is cut in the middle of each long stop."""
    if aloft is None or seconds[-1] <= 3600 * LONG_FLIGHT_HOURS:
        return [slice(None)]
    flying = np.flatnonzero(aloft)
    stops = np.flatnonzero(np.diff(seconds[flying]) > 60 * source.options.hums.split_gap_minutes)
    stops = stops[flying[stops + 1] - flying[stops] > 1]
    cuts = [0, *((flying[stops] + flying[stops + 1] + 1) // 2), len(seconds)]
    return list(map(slice, cuts[:-1], cuts[1:]))


def _exceedances(source: Source, signals: NamedSignals, seconds: Floats, aloft: Bools | None) -> dict[str, Exceedance]:
    """One whose signals the flight lacks is unrecorded, not 0."""
    found = {}
    for name, text in source.options.hums.exceedances.items():
        state = signals.evaluate(text)
        if state is not None and np.isfinite(state).any():
            counted = exceedance(state if aloft is None else np.where(aloft, state, 0), seconds)
            found[name.strip()] = replace(counted, unit=signals.unit_of(text))
    return found


def _altitude_unit(signals: NamedSignals, altitude: str) -> str | None:
    """Feet or metres, by its unit or by the end of its name, as in `alt_ft`."""
    in_name = re.search(r"[\W_](ft|m)$", altitude.lower())
    unit = signals.columns[altitude].unit or (in_name and in_name[1])
    return unit if unit in ("ft", "m") else None


def _reduce(
    source: Source, recording: Recording, rows: Ints, signals: NamedSignals, aloft: Bools | None
) -> RecordedFlight:
    hums, recorder = source.options.hums, recording.heading.recorder
    times, samples = recording.times[rows], signals.samples
    seconds = _seconds(times)
    hours = float(seconds[-1] / 3600) if aloft is None else hours_held(aloft, seconds)
    exceedances = _exceedances(source, signals, seconds, aloft)
    if aloft is not None:
        times, seconds, samples = times[aloft], seconds[aloft], samples.rows(aloft)
        if len(times) < 2 or times[0] == times[-1]:
            raise NoData(f"a ground run: it is never airborne by the rule {hums.airborne}")
    elif reason := recorder.ground_run(samples):
        raise NoData(reason)
    summary = summarise(samples, None if recorder.steady_rate else seconds)
    kept = summary.counts > 0
    if hums.signals is not None:
        selected = set(map(signals.find, [*hums.signals, *hums.derived, *hums.fatigue]))
        kept &= np.array([name in selected for name in samples], dtype=bool)
    columns = [signals.columns[name] for name, is_kept in zip(samples, kept.tolist(), strict=True) if is_kept]
    names, altitude = [column.name for column in columns], recording.altitude
    return RecordedFlight(
        tail_number=recording.tails[recording.tail[rows[0]]],
        started_at=times[0].item(),
        ended_at=times[-1].item(),
        hours=hours,
        signals=names,
        samples=summary.counts[kept],
        moments=summary.moments[kept],
        altitude_profile=altitude_profile(seconds, samples[altitude]) if altitude else None,
        extremes=summary.extremes[kept],
        fatigue={name: rainflow(samples[name]) for name in map(signals.find, hums.fatigue) if name and name in names},
        exceedances=exceedances,
        units={column.name: column.unit for column in columns if column.unit},
        long_names={column.name: column.long_name for column in columns if column.long_name},
        altitude_unit=_altitude_unit(signals, altitude) if altitude else None,
    )


def _believed(source: Source, flight: RecordedFlight, line: int, *, only_flight: bool) -> RecordedFlight:
    check_length(source, flight.hours, line)
    if shift := correction_of_date(source, flight.started_at, line, only_flight=only_flight):
        return replace(flight, started_at=flight.started_at + shift, ended_at=flight.ended_at + shift)
    return flight


def read_flights(source: Source) -> FileResult:
    """A flight that cannot be believed is left out with an error, and the file's other flights stand."""
    found: list[tuple[RecordedFlight, int]] = []  # with its first line
    nothing = NoData("it has fewer than two samples at different times")
    for recording in read_recordings(source):
        for rows in _segments(source, recording):
            signals, rule = _signals(source, recording, rows), source.options.hums.airborne
            aloft = _airborne(source, signals, rule) if rule else None
            for sortie in _sorties(source, _seconds(recording.times[rows]), aloft) if rule else [slice(None)]:
                part = NamedSignals(signals.samples.rows(sortie), signals.columns) if rule else signals
                try:
                    flight = _reduce(source, recording, rows[sortie], part, None if aloft is None else aloft[sortie])
                    found.append((flight, int(recording.lines[rows[sortie][0]])))
                except NoData as reason:
                    nothing = reason
    flights: list[RecordedFlight] = []
    refusals: list[Issue] = []
    for flight, line in found:
        try:
            flights.append(_believed(source, flight, line, only_flight=len(found) == 1))
        except Unreadable as error:
            refusals += error.issues
    if not flights:
        raise Unreadable.of(refusals) if refusals else nothing
    return FileResult("loaded", issues=source.issues + refusals, flights=flights)
