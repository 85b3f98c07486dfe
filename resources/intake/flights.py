"""A recording cut into flights, and each flight reduced to its moments and its altitude profile."""

import numpy as np

from fleetlife.arrays import Floats, Ints
from fleetlife.signals.exceedances import exceedance
from fleetlife.signals.expressions import parse_expression
from fleetlife.signals.extremes import extremes
from fleetlife.signals.fatigue import rainflow
from fleetlife.signals.moments import moments, time_weights
from fleetlife.signals.profiles import altitude_profile
from resources.intake.recorded_flight import RecordedFlight
from resources.intake.recorders.format import Signals
from resources.intake.recordings import Recording, read_recordings
from resources.intake.results import FileResult, NoData, Unreadable
from resources.intake.source import Source

_SECOND = np.timedelta64(1, "s")
_LARGE_STEP_BACK_SECONDS = 120
_FRAGMENT_SECONDS = 120


def _warn_of_a_step_back(source: Source, recording: Recording, rows: Ints) -> None:
    """One or two large steps back are a clock being set. More are a file in another order, which sorting mends."""
    as_written = np.sort(rows)
    steps = np.diff(recording.times[as_written]) / _SECOND
    back = np.flatnonzero(steps < -_LARGE_STEP_BACK_SECONDS)
    if 0 < len(back) < 3:
        message = f"the clock steps back {-steps[back[0]]:.0f} s after this line, so the flight's hours may be wrong"
        source.warn(message, int(recording.lines[as_written[back[0]]]))


def _segments(source: Source, recording: Recording) -> list[Ints]:
    """The rows of each flight, in order of time: a new one starts at another tail or after a long gap."""
    order = np.lexsort((recording.times, recording.tail))
    gaps = np.diff(recording.times[order]) / _SECOND
    usual = np.sort(gaps[gaps > 0])
    longest = max(60 * source.options.hums.split_gap_minutes, 10 * usual[(len(usual) - 1) // 2] if usual.size else 0)
    segments = np.split(order, 1 + np.flatnonzero((gaps > longest) | (np.diff(recording.tail[order]) != 0)))
    largest = max(map(len, segments))
    kept: list[Ints] = []
    for rows in segments:
        # A few samples far from the rest come from a clock that was not yet set, or from a damaged line.
        span = (recording.times[rows[-1]] - recording.times[rows[0]]) / _SECOND
        if span and (span > _FRAGMENT_SECONDS or 10 * len(rows) > largest):
            _warn_of_a_step_back(source, recording, rows)
            kept.append(rows)
        elif len(segments) > 1:
            message = f"{len(rows)} sample(s) from here lie far in time from the rest, and are left out"
            source.warn(message, int(recording.lines[rows].min()))
    return kept


def _with_settings(source: Source, signals: Signals) -> Signals:
    """Outliers become missing, then derived signals are added where the file has their inputs."""
    hums = source.options.hums
    ranges = {name.strip().casefold(): bounds for name, bounds in hums.ranges.items()}

    def in_range(name: str, values: Floats) -> Floats:
        bounds = ranges.get(name.casefold())
        return values if bounds is None else np.where((values >= bounds[0]) & (values <= bounds[1]), values, np.nan)

    signals = {name: in_range(name, values) for name, values in signals.items()}
    for name, text in hums.derived.items():
        if (values := _evaluate(text, signals)) is not None:
            signals[name.strip()] = in_range(name.strip(), values)
    return signals


def _evaluate(text: str, signals: Signals) -> Floats | None:
    expression, folded = parse_expression(text), {name.casefold(): values for name, values in signals.items()}
    if all(name.casefold() in folded for name in expression.signals):
        return expression(lambda name: folded[name.casefold()])
    return None


def _moments(samples: Floats, seconds: Floats, steady_rate: bool) -> Floats:
    """Where sampling is uneven, each signal's samples are weighted by the time that they stand for."""
    if steady_rate or time_weights(seconds) is None:
        return moments(samples)
    known = np.isfinite(samples)
    return np.array(
        [moments(row[its], time_weights(seconds[its])) for row, its in zip(samples, known, strict=True)]
    ).reshape(-1, 4)


def _reduce(source: Source, recording: Recording, rows: Ints) -> RecordedFlight:
    hums = source.options.hums
    whole = len(rows) == len(recording.times) and (np.diff(rows) == 1).all()
    signals = _with_settings(source, recording.signals if whole else {k: v[rows] for k, v in recording.signals.items()})
    times = recording.times[rows]
    seconds = (times - times[0]) / _SECOND
    flown = seconds[-1]
    if hums.airborne:
        if (state := _evaluate(hums.airborne, signals)) is None:
            raise Unreadable(f"it lacks a signal that hums.airborne needs: {hums.airborne}", 1)
        # A sample without the rule's inputs is as the one before it.
        aloft = np.r_[0, state][np.maximum.accumulate(np.isfinite(state) * np.arange(1, len(state) + 1))] != 0
        flown = np.diff(seconds) @ (aloft[1:] / 2 + aloft[:-1] / 2)
        times, seconds, signals = (
            times[aloft],
            seconds[aloft],
            {name: values[aloft] for name, values in signals.items()},
        )
        if len(times) < 2 or times[0] == times[-1]:
            raise NoData(f"a ground run: it is never airborne by the rule {hums.airborne}")
    elif reason := recording.recorder.ground_run(signals):
        raise NoData(reason)
    selected = (
        None
        if hums.signals is None
        else {name.strip().casefold() for name in [*hums.signals, *hums.derived, *hums.fatigue]}
    )
    names = [name for name in signals if selected is None or name.casefold() in selected]
    samples = np.array([signals[name] for name in names]).reshape(len(names), len(times))
    finite = np.isfinite(samples)
    counts = np.full(len(names), len(times)) if finite.all() else finite.sum(axis=1)
    counted = {name.strip().casefold() for name in hums.fatigue}
    states = {name: _evaluate(text, signals) for name, text in hums.exceedances.items()}
    return RecordedFlight(
        tail_number=recording.tails[recording.tail[rows[0]]],
        started_at=times[0].item(),
        ended_at=times[-1].item(),
        hours=float(flown / 3600),
        signals=[name for name, count in zip(names, counts, strict=True) if count],
        samples=counts[counts > 0].astype(float),
        moments=_moments(samples if counts.all() else samples[counts > 0], seconds, recording.recorder.steady_rate),
        altitude_profile=altitude_profile(seconds, signals[recording.altitude]) if recording.altitude else None,
        extremes=extremes(samples[counts > 0]),
        fatigue={name: rainflow(signals[name]) for name in names if name.casefold() in counted},
        exceedances={name: exceedance(state, seconds) for name, state in states.items() if state is not None},
    )


def read_flights(source: Source) -> FileResult:
    flights, nothing = [], NoData("it has fewer than two samples at different times")
    for recording in read_recordings(source):
        for rows in _segments(source, recording):
            try:
                flights.append(_reduce(source, recording, rows))
            except NoData as reason:
                nothing = reason
    if not flights:
        raise nothing
    return FileResult("loaded", issues=source.issues, flights=flights)
