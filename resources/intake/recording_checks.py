"""Whether a recording's times can be believed, and their repair where the file shows how."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np

from fleetlife.arrays import Floats, Ints
from resources.intake.dates import day_in_name
from resources.intake.headers import without_unit
from resources.intake.recording_start import start_in_name
from resources.intake.results import Unreadable
from resources.intake.source import Source
from resources.intake.times import Moments, duration, to_utc

SECOND = np.timedelta64(1, "s")
FRAGMENT_SECONDS = 120  # a run of samples no longer than this is no flight
LONG_FLIGHT_HOURS, LONGEST_FLIGHT_HOURS = 24, 48
SUMMARY_ADVICE = "A summary table, with a row for each flight or day, belongs in usage/"
_GPS_ROLLOVER = timedelta(weeks=1024)
_DOWNLOAD_WITHIN = timedelta(days=60)  # a file may be named for the day of its download
_ZONES_DIFFER_BY = timedelta(days=2)
_LARGEST_OFFSET = timedelta(hours=14)  # of a zone from UTC
_NAMED_WITHIN_SECONDS = 600
_SUMMARY_STEP_SECONDS, _SURE_SUMMARY_STEP_SECONDS = 20 * 60, 6 * 3600
_SUMMARY_COLUMN = re.compile(
    r"(?i)((flight|flying|block|air|airborne)[ _]?)?(hours|hrs|duration)([ _]\w{1,3})?$|(flight|block|air)[ _]?time"
    r"|(fh|flights|cycles|landings)$|(mean|avg|max|peak)[ _]"
)


def refuse_a_summary(usual_step: float, names: Sequence[str], line: int) -> None:
    """Rows that are many hours apart are no samples. If they are nearer, or one to an aircraft, their columns tell."""
    telling = next((name for name in names if _SUMMARY_COLUMN.match(without_unit(name))), None)
    if usual_step and usual_step >= (_SUMMARY_STEP_SECONDS if telling else _SURE_SUMMARY_STEP_SECONDS):
        cause = f"its times are {usual_step / 3600:.3g} h apart"
    elif telling and not usual_step:
        cause = f"it has a column {telling!r} and one time for each aircraft"
    else:
        return
    raise Unreadable(f"{cause}, so its rows are not the samples of a flight. {SUMMARY_ADVICE}", line)


def is_fragment(seconds: float, samples: int, most_samples: int) -> bool:
    """A few samples far from the rest come from a clock that was not yet set, or from a damaged line."""
    return not seconds or (seconds <= FRAGMENT_SECONDS and 10 * samples <= most_samples)


def _is_unset(moment: datetime) -> bool:
    """Clocks that have lost their setting start from 1900, 1970, GPS's 1980 or 2000."""
    since_2000 = moment - datetime(2000, 1, 1)
    return not datetime(1980, 2, 1) <= moment < datetime(2100, 1, 1) or abs(since_2000) <= _LARGEST_OFFSET


def _named_starts(source: Source) -> Moments:
    """The start in the file's name, in the fleet's zone and in UTC; or none."""
    named = start_in_name(source.path.name)
    both = np.array([named, named] if named and not _is_unset(named) else [], dtype="M8[us]")
    return to_utc(both, np.array([np.nan, 0])[: len(both)], source.options.timezone) if len(both) else both


def mend_a_clock_set_late(source: Source, times: Moments, lines: Ints) -> Moments:
    """Samples from before the clock was set are put just before the first that came after.

    That is done if they have an unset clock's date, if the jump is a GPS week rollover, or if the flight then starts
    when the file's name says.
    """
    if np.timedelta64(0) < times[-1] - times[0] < np.timedelta64(1, "D"):
        return times
    steps = np.diff(times) / SECOND
    if not (jumps := np.flatnonzero(np.abs(steps) > 86400)).size:
        return times
    first_set = jumps[0] + 1
    if first_set < 2 or is_fragment(steps[: jumps[0]].sum(), first_set, len(times) - first_set):
        return times
    shift = times[first_set] - times[first_set - 1] - duration(np.median(steps[: jumps[0]], keepdims=True))[0]
    as_named = (np.abs(_named_starts(source) - (times[0] + shift)) / SECOND <= _NAMED_WITHIN_SECONDS).any()
    rolled_over = abs(shift.item() - _GPS_ROLLOVER).total_seconds() <= FRAGMENT_SECONDS
    if _is_unset(times[first_set].item()) or not (as_named or rolled_over or _is_unset(times[0].item())):
        return times
    message = "the clock was set only here; the samples above are taken to lead up to this one"
    source.warn(message, int(lines[first_set]))
    return np.concatenate([times[:first_set] + shift, times[first_set:]])


def mend_by_session(times: Moments, since_power_up: Floats, sessions: Ints) -> Moments:
    """Times for samples without one, from the seconds since power came on. A short wait for the first is left."""
    mended = times.copy()
    for session in np.unique(sessions[np.isnat(times)]):
        rows = np.flatnonzero((sessions == session) & np.isfinite(since_power_up))
        timed, untimed = rows[~np.isnat(times[rows])], rows[np.isnat(times[rows])]
        if timed.size:
            if since_power_up[timed[0]] - since_power_up[rows[0]] <= FRAGMENT_SECONDS:
                untimed = untimed[untimed > timed[0]]
            nearest = timed[np.maximum(np.searchsorted(timed, untimed) - 1, 0)]
            mended[untimed] = times[nearest] + duration(since_power_up[untimed] - since_power_up[nearest])
    return mended


def correction_of_date(source: Source, start: datetime, line: int, *, only_flight: bool) -> timedelta:
    """What must be added to a flight's times. It is `Unreadable` if they are wrong and the file does not show how."""
    name = source.path.name
    # Six digits alone may be a serial number.
    day = day_in_name(name) if start_in_name(name) or re.search(r"(19|20)\d\d[-_.]?\d\d[-_.]?\d\d", name) else None
    named = datetime.combine(day, datetime.min.time()) if day else None
    if _is_unset(start):
        if only_flight and len(starts := _named_starts(source)):
            source.warn(f"its clock was not set ({start:%Y-%m-%d}), so it takes its start from the file's name", line)
            return starts[0].item() - start
        fix = "if this is its only flight, put the start in the file's name, as in 2024-03-31_0930.csv"
        raise Unreadable(f"the flight from here is dated {start:%Y-%m-%d}, by a clock that was not set; {fix}", line)
    if named is None or _is_unset(named):
        return timedelta()
    behind = named - start
    rollovers = round(behind / _GPS_ROLLOVER)
    if rollovers > 0 and -_ZONES_DIFFER_BY <= behind - rollovers * _GPS_ROLLOVER <= _DOWNLOAD_WITHIN:
        source.warn(
            f"its clock ({start:%Y-%m-%d}) is {1024 * rollovers:,} weeks behind the date in the file's name, as after "
            f"a GPS week rollover; the flight is taken to be on {start + rollovers * _GPS_ROLLOVER:%Y-%m-%d}",
            line,
        )
        return rollovers * _GPS_ROLLOVER
    if only_flight and not -_ZONES_DIFFER_BY <= behind <= _DOWNLOAD_WITHIN:
        source.warn(f"its clock says {start:%Y-%m-%d} and its name {named:%Y-%m-%d}; the clock is believed", line)
    return timedelta()


def check_length(source: Source, hours: float, line: int) -> None:
    stated = source.options.hums.longest_flight_hours
    fix = "If the recorder runs on the ground, set airborne under [hums]; if flights are so long, longest_flight_hours"
    if hours > (stated or LONGEST_FLIGHT_HOURS):
        raise Unreadable(f"the flight from here would last {hours:,.0f} h. {fix}. {SUMMARY_ADVICE}", line)
    if not stated and hours > LONG_FLIGHT_HOURS:
        source.warn(f"the flight from here lasts {hours:.0f} h. {fix}", line)
