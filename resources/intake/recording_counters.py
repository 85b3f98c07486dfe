"""Clocks that are plain numbers: Unix time, counters of elapsed time, and times of day without colons."""

import re

import numpy as np

from fleetlife.arrays import Floats
from fleetlife.signals.units import conversion, unit_named
from resources.intake.recording_checks import LONGEST_FLIGHT_HOURS, SUMMARY_ADVICE
from resources.intake.recording_header import Heading
from resources.intake.recording_start import find_start
from resources.intake.results import Unreadable
from resources.intake.sheets import Sheet
from resources.intake.source import Source

DAY = 86400
_UNIX_FROM, _UNIX_UNTIL = 3e8, 7e9  # 1979 to 2191
_LONGEST_COUNTER_STEP = 600  # seconds
_LONGEST_WAIT = 6 * 3600  # from a stated start to the first sample
_LONGEST_UNQUESTIONED_STEP = 60
_SLACK_OF_A_START = 366 * DAY


def seconds_a_count(heading: Heading) -> float | None:
    """By the clock's unit, or by the end of its name, as in `time_us` and `TimeUS`. None if neither says."""
    last_word = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", heading.header[heading.clock])[-1:]
    for unit in filter(None, (heading.columns[heading.clock].unit, *map(unit_named, last_word))):
        if change := conversion(unit, "s"):
            return change.scale
    return None


def _usual_step(values: Floats) -> float:
    steps = np.abs(np.diff(values[np.isfinite(values)]))
    return float(np.median(steps[steps > 0])) if steps.any() else 0.0


def time_of_day(heading: Heading, values: Floats) -> Floats | None:
    """Seconds since midnight, for a clock written as 143005 or 1430. Its header says so, or its jumps from 59 to 00."""
    label = re.sub(r"[^a-z]", "", heading.label(heading.clock).lower())
    digits = values * 100 if "hhmm" in label and "hhmmss" not in label else values
    hours, minutes, seconds = digits // 10000, digits // 100 % 100, digits % 100
    valid = (digits >= 0) & (hours < 24) & (minutes < 60) & (seconds < 60)
    decoded = np.where(valid, 3600 * hours + 60 * minutes + seconds, np.nan)
    if "hhmm" in label:
        return decoded
    known = np.isfinite(values)
    if not valid[known].all() or seconds_a_count(heading) or known.sum() < 3:
        return None
    uneven, uneven_decoded = (
        (np.abs(np.diff(clock[known]) - _usual_step(clock)) > _usual_step(clock) / 2).sum()
        for clock in (values, decoded)
    )
    if uneven <= 2 * uneven_decoded or values[known][0] < 100:
        return None
    if np.nanmax(values) < 2400:
        fix = 'head it "Time (hhmm)" or "Time (hhmmss)"'
        raise Unreadable(f"column {heading.header[heading.clock]!r} is a time without colons; {fix}", heading.line)
    return decoded


def unix_seconds(source: Source, heading: Heading, values: Floats) -> Floats | None:
    """None for a counter. Without a unit, size tells seconds from their thousandths, if the steps are a recorder's."""
    typical, unit = np.nanmedian(values), seconds_a_count(heading)
    if not typical * (unit or 1) > _UNIX_FROM:
        return None
    seconds = values * unit if unit else values / 1000 ** np.floor(np.log10(typical / _UNIX_FROM) / 3)
    if not unit:
        # Microseconds since power came on are as large as Unix times, but step by hours if read so.
        step, middle = _usual_step(seconds), np.nanmedian(seconds)
        if middle > _UNIX_UNTIL or (step > _LONGEST_COUNTER_STEP and step * len(seconds) > 3600 * LONGEST_FLIGHT_HOURS):
            return None
        start = find_start(source, heading) if step > _LONGEST_UNQUESTIONED_STEP else None
        if start and abs(middle - start.day.astype("M8[s]").astype(float)) > _SLACK_OF_A_START:
            return None
    return np.where(np.abs(seconds) < _UNIX_UNTIL, seconds, np.nan)


def _unit_of_counter(source: Source, heading: Heading, values: Floats) -> float:
    """Seconds, unless the header says otherwise or no recorder could have meant them."""
    if stated := seconds_a_count(heading):
        return stated
    step = _usual_step(values)
    too_long = step >= 10 and step * len(values) > 3600 * (source.options.hums.longest_flight_hours or 24)
    if (
        not too_long
        and np.nanmedian(values) < _UNIX_FROM
        and (step <= _LONGEST_COUNTER_STEP or (len(values) <= 25 and step <= 3600))
    ):
        return 1
    if (unit := source.options.hums.counter_unit) and (change := conversion(unit, "s")):
        return change.scale
    raise Unreadable(
        f"column {heading.header[heading.clock]!r} steps by {step:,.0f}, which cannot be a recorder's seconds. If it "
        f'counts milliseconds or microseconds, set counter_unit = "ms" or "us" under [hums]. {SUMMARY_ADVICE}',
        heading.line,
    )


def unbroken(heading: Heading, sheet: Sheet, seconds: Floats) -> Floats:
    """The same seconds, unless they fall back to their beginning and count on, which hides the time between."""
    rows = np.flatnonzero(np.isfinite(seconds))
    known = seconds[rows]
    if not known.size:
        return seconds
    steps, low = np.diff(known), known <= known.min() + max(0.1 * np.ptp(known), _usual_step(known))
    restarts = np.flatnonzero((steps[:-1] < -3 * _usual_step(known)) & low[1:-1] & low[2:] & (steps[1:] >= 0))
    # The row before may be the damaged one.
    restarts = restarts[(restarts > 0) & (known[restarts - 1] > known[restarts + 1])]
    if restarts.size and (steps >= 0).mean() > 0.7:
        fix = "split the file here and give each part its start, or name a clock that runs on under [hums.columns]"
        cause = f"column {heading.header[heading.clock]!r} starts counting again; {fix}"
        raise Unreadable(cause, int(sheet.lines[rows[restarts[0] + 1]]))
    return seconds


def past_midnight(seconds: Floats, start: float = np.nan, fall: float = DAY / 2) -> Floats:
    """A day more after each point where the clock falls back by over `fall`. `start` is a time that came before."""
    known = np.isfinite(seconds)
    steps = np.diff(seconds[known], prepend=start)
    days = np.zeros(len(seconds))
    days[known] = np.cumsum((steps > -DAY - 1) & (steps < -fall)) - np.cumsum((steps > DAY - 3600) & (steps < DAY))
    return days * DAY


def counted_seconds(source: Source, heading: Heading, sheet: Sheet, values: Floats) -> Floats:
    """A counter in seconds, from whatever origin it has."""
    seconds = values * _unit_of_counter(source, heading, values)
    return unbroken(heading, sheet, seconds + past_midnight(seconds, fall=DAY - 3600))


def since_start(heading: Heading, seconds: Floats) -> Floats:
    """A counter that does not begin near 0 has an origin of its own, such as power-up: it starts at its first sample.

    One that calls itself elapsed time counts from the stated start, as the later files of one session do.
    """
    known = seconds[np.isfinite(seconds)]
    if not known.size:
        return seconds
    # The lowest of the values that have company, since one damaged cell must not move the whole flight.
    ordered, step = np.sort(known), _usual_step(known)
    first = ordered[(np.diff(ordered, append=ordered[-1]) <= max(10 * step, 60)).argmax()]
    is_elapsed = re.search(r"(?i)elapsed|^rel", heading.header[heading.clock])
    from_start = 0 <= first <= (_LONGEST_WAIT if is_elapsed else 1.5 * max(step, 1))
    return seconds if from_start else seconds - first
