"""Flight-hour logs and summaries of usage: hours from meters, running totals, and days that no aircraft could fly."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from resources.intake.column_units import TimeUnit
from resources.intake.measurements import measures
from resources.intake.read_rows import ReadRows

MOST_A_DAY = {"hours": 24, "flights": 200}
_SHORTEST_PERIOD_DAYS = 5  # rows as far apart as this, time after time, may be totals of a week or a month
_LONE_PERIOD_DAYS = 31
_FAR_ABOVE_USUAL = 10
_MOSTLY, _LEAST_LIKELY_STEPS = 0.8, 0.6
_LEAST_RISES, _SUSPECT_RISES = 4, 10


@dataclass(frozen=True)
class Trend:
    """A column's values beside those of the same aircraft's row before."""

    is_impossible: pd.Series  # as the flying of the row's own day or period
    steps: pd.Series
    is_likely_step: pd.Series  # for a running total

    @classmethod
    def of(cls, rows: ReadRows, values: pd.Series, days: pd.Series, most_a_day: float) -> "Trend":
        log = pd.DataFrame({"tail": pd.factorize(rows["tail_number"])[0], "day": days, "value": values})
        log = log[rows.kept & values.notna()].sort_values(["tail", "day", "value"])
        by_tail = log.groupby("tail")
        gap, step = by_tail["day"].diff().dt.days, by_tail["value"].diff()
        period = _period_days(gap, log["tail"])
        usual = log["value"][period > 1].median()
        limit = np.minimum(most_a_day * period, np.fmax(most_a_day, _FAR_ABOVE_USUAL * usual))
        reach = most_a_day * gap.clip(lower=1)
        is_new_meter = (step < 0) & (log["value"] <= reach) & (log["value"] - step > _FAR_ABOVE_USUAL * most_a_day)
        return cls(log["value"] > limit, step.dropna(), (step.between(0, reach) | is_new_meter)[step.notna()])

    @property
    def rises(self) -> int:
        return int((self.steps > 0).sum())

    def is_running_total(self) -> bool:
        """Too large for the rows' own flying, and rising as a total would."""
        if self.steps.empty:
            return bool(self.is_impossible.mean() > 0.5)
        keeps_rising = self.rises >= max(_LEAST_RISES, _MOSTLY * len(self.steps))
        is_too_large = self.is_impossible.mean() >= 0.5 or (keeps_rising and self.is_impossible.any())
        return bool(is_too_large and self.rises and self.is_likely_step.mean() >= _LEAST_LIKELY_STEPS)


def _period_days(gap: pd.Series, tail: pd.Series) -> pd.Series:
    """The days that each row may cover, from the days since the aircraft's row before."""
    earlier, later = gap.groupby(tail).shift(1), gap.groupby(tail).shift(-1)
    # The first row has no gap before it, and the last none after.
    follows_long_gap, precedes_long_gap = ~(gap < _SHORTEST_PERIOD_DAYS), ~(later < _SHORTEST_PERIOD_DAYS)
    is_amid_long_gaps = precedes_long_gap & (later.notna() | earlier.isna())
    is_period = follows_long_gap & (is_amid_long_gaps | (earlier >= _SHORTEST_PERIOD_DAYS))
    return np.fmax(gap, later).fillna(_LONE_PERIOD_DAYS).where(is_period, 1)


def _is_flown_after_all(trend: Trend, totals: pd.Series, most_a_day: float) -> bool:
    """Under a header such as `Total time` or `Hobbs` may stand each row's own flying."""
    if totals.isna().all() or trend.is_impossible.mean() > 1 - _MOSTLY:
        return False
    is_small = totals.quantile(_MOSTLY) <= most_a_day
    falls = (trend.steps < 0).sum()
    return bool(falls > (1 - _MOSTLY) * len(trend.steps) or (is_small and (trend.rises < _LEAST_RISES or falls > 1)))


def _flown_and_total(rows: ReadRows, unit: str, days: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Each row's own hours or flights, and the running total. The values decide which a column is."""
    total_name, most = f"total_{unit}", MOST_A_DAY[unit]
    name, flown, total = unit, rows[unit], rows[total_name]
    if total_name in rows:
        rows.read_as[total_name] = f"running total of {rows.read_as.get(total_name, unit)}"
        if unit not in rows and _is_flown_after_all(Trend.of(rows, total, days, most), total, most):
            name, flown, total = total_name, total, flown
            rows.read_as[name] = f"each row's own {unit}, since they do not run on"
    if name not in rows:
        return flown, total
    trend = Trend.of(rows, flown, days, most)
    if trend.is_running_total():
        rows.read_as[name] = f"running total of {rows.read_as.get(name, unit)}"
        advice = f'if so, set {total_name} = "{rows.header(name)}" under [flight_hours.columns]'
        message = f"column {rows.header(name)!r} is too large for each row's own {unit}, and is read as running totals"
        rows.source.warn(f"{message}; {advice}", rows.sheet.header_line)
        return flown * np.nan, total.fillna(flown)
    if trend.rises == len(trend.steps) >= _SUSPECT_RISES:
        advice = f'if it is a running total, set {total_name} = "{rows.header(name)}" under [flight_hours.columns]'
        rows.source.warn(f"column {rows.header(name)!r} rises in every row; {advice}", rows.sheet.header_line)
    return _possible(rows, name, unit, trend), total


def _possible(rows: ReadRows, name: str, unit: str, trend: Trend) -> pd.Series:
    """The column without what no aircraft could fly. Hours are what a row is for, so it goes with them."""
    is_impossible = trend.is_impossible.reindex(range(len(rows.kept)), fill_value=False)
    if unit == "hours":
        advice = "correct it, or give the column's unit in its header, as (min) or (HHMM)"
        rows.leave_out(is_impossible, name, f"is more hours than the row's days can hold; {advice}")
    else:
        rows.leave_out_cells(is_impossible, name, "is more flights than the row's days can hold")
    return rows[name]


def _time_of_day(rows: ReadRows, name: str) -> pd.Series:
    hours = rows[name]
    if hours.max() > MOST_A_DAY["hours"]:
        hours = pd.Series(TimeUnit.HHMM.in_hours(hours.to_numpy()))
    rows.read_as[name] = "time of day"
    return hours.where(hours <= MOST_A_DAY["hours"])


def _hours_between_readings(rows: ReadRows) -> None:
    """Where no column gives the hours, a meter's two readings do, or the times of take-off and landing."""
    places = rows.layout.places
    if "hours" in rows:
        return
    if "meter_out" in rows and "meter_in" in rows:
        cause = f"is less than {rows.header('meter_out')!r}; if the meter was replaced, give each meter a row"
        rows.leave_out(rows["meter_in"] < rows["meter_out"], "meter_in", cause)
        rows.values["hours"], places["hours"] = (rows["meter_in"] - rows["meter_out"]).round(9), places["meter_in"]
    elif "meter_in" in rows and "total_hours" not in rows:
        rows.values["total_hours"], places["total_hours"] = rows["meter_in"], places.pop("meter_in")
    elif "total_hours" not in rows:
        rows.values["hours"] = (_time_of_day(rows, "landed") - _time_of_day(rows, "took_off")) % 24
        places["hours"] = places["landed"]
        if "flights" not in rows:
            rows.values["flights"], places["flights"] = rows["hours"] * 0 + 1, places["landed"]


def _add_minutes(rows: ReadRows) -> None:
    """A logbook keeps whole hours in one column and the minutes in the next. Other minutes only repeat the hours."""
    if "minutes" not in rows:
        return
    name = "hours" if "hours" in rows else "total_hours"
    hours, minutes = rows[name], rows["minutes"]
    is_next_column = rows.layout.places["minutes"] - 1 == rows.layout.places.get(name)
    if is_next_column and not (hours % 1 > 0).any() and (minutes >= 60).mean() < 1 - _MOSTLY:
        rows.leave_out(minutes >= 60, "minutes", "is an hour or more, but the whole hours have a column of their own")
        rows.values[name] = hours.add(minutes / 60, fill_value=0)
        rows.read_as["minutes"] = f"added to {rows.header(name)!r}"
    else:
        rows.read_as["minutes"] = "not added, since it does not follow a column of whole hours"


def flight_hour_tables(rows: ReadRows) -> dict[str, pa.Table]:
    _add_minutes(rows)
    _hours_between_readings(rows)
    name = "hours" if "hours" in rows else "total_hours"
    has_no_hours = rows["hours"].isna() & rows["total_hours"].isna()
    is_unwritten = np.all(
        [
            rows.is_blank(column.name)
            for column in rows.layout.columns
            if column.holds.is_number and "flights" not in column.name
        ],
        axis=0,
    )
    is_idle = has_no_hours & is_unwritten & ~(rows["flights"] > 0)
    rows.warn(is_idle, "{count} row(s) from here have no hours, and are taken as days without flying")
    rows.kept &= ~is_idle.to_numpy()
    rows.leave_out(has_no_hours, name, "gives no hours, but the row needs them")
    hours, total_hours = _flown_and_total(rows, "hours", rows["date"])
    flights, total_flights = _flown_and_total(rows, "flights", rows["date"])
    table = rows.table(
        tail_number=rows["tail_number"],
        date=rows["date"].astype(pd.ArrowDtype(pa.date32())),
        hours=hours,
        flights=flights,
        total_hours=total_hours,
        total_flights=total_flights,
    )
    return {"flight_hours": table}


def usage_tables(rows: ReadRows) -> dict[str, pa.Table]:
    """A row with a time is a flight. One with only a date is a flight or a day."""
    places, zone = rows.layout.places, rows.source.options.timezone
    started = rows["started_at"]
    local = started.dt.tz_localize("UTC").dt.tz_convert(zone).dt.tz_localize(None)
    days = local.dt.normalize().fillna(rows["date"])
    rows.leave_out(days.isna(), "date" if "date" in rows else "started_at", "is empty, but every row needs a date")
    if "hours" not in rows and "ended_at" in rows:
        hours = (rows["ended_at"] - started).dt.total_seconds() / 3600
        rows.values["hours"], places["hours"] = hours.where(hours >= 0, hours + 24), places["ended_at"]
        rows.leave_out(rows["hours"] < 0, "hours", "is before the flight's start")
    for unit, most in MOST_A_DAY.items():
        if unit in rows:
            _possible(rows, unit, unit, Trend.of(rows, rows[unit], days, most))
    has_times = (local.dropna() != local.dropna().dt.normalize()).any()
    table = rows.table(
        **rows.named("tail_number", "hours", "flights"),
        date=days.astype(pd.ArrowDtype(pa.date32())),
        started_at=started.where(pd.Series(has_times, index=started.index)),
    )
    return {"usage": table.append_column("measures", measures(rows))}
