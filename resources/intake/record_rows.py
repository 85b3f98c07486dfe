"""Registers, removal logs and change logs as installations and removals.

A file cannot say which installation a removal ends, since that may be in another file. transforms/register.sql does.
"""

import re

import numpy as np
import pandas as pd
import pyarrow as pa

from resources.intake.date_cells import EPOCHS
from resources.intake.headers import fold
from resources.intake.read_rows import ReadRows
from resources.intake.record_columns import PLANNED_REASONS

CHANGE, IMPLIED = "change", "implied"
_UNITS = ("hours", "flights")
_DAY = pd.Timedelta(days=1)


def _everywhere(rows: ReadRows, text: str | None) -> pd.Series:
    return pd.Series(text, index=range(len(rows.kept)), dtype="str")


def _scheduled(rows: ReadRows, is_removal: pd.Series | bool = True) -> pd.Series:
    """True, false, or missing where the row does not say. The folder removals/ says unscheduled by itself."""
    planned = (rows["scheduled"] == "yes") | (rows["unscheduled"] == "no") | (rows["removal_type"] == "scheduled")
    failed = (rows["scheduled"] == "no") | (rows["unscheduled"] == "yes") | (rows["removal_type"] == "unscheduled")
    for name, blank_means in (("scheduled", failed), ("unscheduled", planned)):
        if name in rows and (rows[name] == "yes").any() and not (rows[name] == "no").any():
            blank_means |= rows[name].isna()  # a column of ticks
    codes = rows["failure_code"]
    reasons = [code for code in codes.dropna().unique() if re.fullmatch(PLANNED_REASONS, fold(code))]
    by_reason = codes.isin(reasons) & ~planned & ~failed
    if reasons:
        message = f"{{count}} removal(s) from here count as scheduled, for a reason such as {reasons[0]!r}"
        rows.warn(by_reason & is_removal, f"{message}; a column headed scheduled, of yes and no, overrides that")
    scheduled = pd.Series(False if rows.source.kind == "removals" else None, index=codes.index, dtype="boolean")
    return scheduled.mask(planned | by_reason, True).mask(failed, False)


def _difference(rows: ReadRows, later: str, earlier: str) -> pd.Series:
    if later in rows and earlier in rows:
        rows.leave_out_cells(rows[later] < rows[earlier], later, f"is less than {rows.header(earlier)!r}")
    return rows[later] - rows[earlier]


def _ages(rows: ReadRows, unit: str) -> dict[str, pd.Series]:
    """What the part flew in the installation and had flown before it, from whichever totals the register gives."""
    is_on = rows["removed_at"].isna()
    by_aircraft = _difference(rows, f"aircraft_{unit}_off", f"aircraft_{unit}_on").mask(
        is_on, _difference(rows, f"aircraft_{unit}_now", f"aircraft_{unit}_on")
    )
    flown = rows[f"{unit}_flown"].fillna(by_aircraft).fillna(_difference(rows, f"{unit}_at_end", f"{unit}_before"))
    before = rows[f"{unit}_before"].fillna((rows[f"{unit}_at_end"] - flown).clip(lower=0))
    since_overhaul = rows[f"{unit}_since_overhaul"].fillna((rows[f"overhaul_{unit}_at_end"] - flown).clip(lower=0))
    for total, start, at_start in (
        (f"{unit}_at_end", f"{unit}_before", before),
        (f"overhaul_{unit}_at_end", f"{unit}_since_overhaul", since_overhaul),
    ):
        if total in rows:
            rows.warn(
                (rows[total] > 0) & at_start.isna(),
                f"column {rows.header(total)!r} is not used in {{count}} row(s) from here, as nothing says how much "
                f"of it was flown in this installation. Add {unit}_flown; or, only if it is the total on the day of "
                f'installation, set {start} = "{rows.header(total)}" under [registers.columns]',
            )
    return {f"{unit}_flown": flown, f"{unit}_before": before, f"{unit}_since_overhaul": since_overhaul}


def _warn_without_serials(rows: ReadRows) -> None:
    if not any(name.startswith("serial_number") for name in rows.values):
        rows.read_as["part_number"] = "without serials: each installation is a new part"


def register_tables(rows: ReadRows) -> dict[str, pa.Table]:
    """Its installations, and a removal for each that says why it ended."""
    _warn_without_serials(rows)
    installed, removed = rows["installed_at"], rows["removed_at"]
    near_epoch = np.isin((removed + _DAY / 2).to_numpy().astype("M8[D]"), EPOCHS)
    rows.values["removed_at"] = removed = removed.mask(near_epoch & (removed < installed - _DAY))
    names = rows.named("part_number", "serial_number", "tail_number", "position")
    ages = _ages(rows, "hours") | _ages(rows, "flights")
    stated = rows.named(
        "installed_at", "removed_at", "condition", "batch", "ata", "aircraft_hours_on", "aircraft_flights_on"
    )
    tables = {"registers": rows.table(**names, **stated, **ages)}
    if {"scheduled", "unscheduled", "removal_type", "failure_code"} & rows.values.keys():
        scheduled = _scheduled(rows, removed.notna())
        tables["removals"] = rows.table(
            removed.notna() & (scheduled.notna() | rows["failure_code"].notna()),
            **names,
            **rows.named("removed_at", "failure_code", "last_good_at"),
            scheduled=scheduled,
            origin=IMPLIED,
        )
    return tables


_OF_A_REMOVAL = (
    *("tail_number", "position", "failure_code", "last_good_at"),
    *(name for unit in _UNITS for name in (f"{unit}_flown", f"{unit}_at_end", f"aircraft_{unit}")),
)


def removal_tables(rows: ReadRows) -> dict[str, pa.Table]:
    """Its removals. Without serials, each also puts on a new part, which counts where no register says otherwise."""
    is_removal = ~rows["action"].isin(["install", "other"])
    rows.warn(
        ~is_removal, "{count} row(s) from here are no removals, and without a column tail_number they are not read"
    )
    names = rows.named("part_number", "serial_number", "removed_at", *_OF_A_REMOVAL)
    tables = {"removals": rows.table(is_removal, **names, scheduled=_scheduled(rows, is_removal))}
    if "serial_number" not in rows:
        _warn_without_serials(rows)
        tables["registers"] = rows.table(
            is_removal & rows["tail_number"].notna(),
            **rows.named("part_number", "tail_number", "position"),
            installed_at=rows["removed_at"],
            aircraft_hours_on=rows["aircraft_hours"],
            aircraft_flights_on=rows["aircraft_flights"],
            origin=IMPLIED,
        )
    return tables


def _side(rows: ReadRows, name: str, side: str, other: str) -> pd.Series:
    """The part or serial of one side of a change. A plain column serves the side that has none of its own."""
    if f"{name}_{side}" in rows:
        return rows[f"{name}_{side}"]
    is_the_others = name == "serial_number" and f"{name}_{other}" not in rows
    return _everywhere(rows, None) if is_the_others else rows[name].fillna(rows[f"{name}_{other}"])


def _in_turn(rows: ReadRows) -> pd.Series:
    """The times, a second apart where a position has several changes at one time, in the order of the file."""
    changed = rows["changed_at"]
    slots = pd.DataFrame(rows.named("tail_number", "position", "part_number", "changed_at"))
    rows.kept &= ~(slots.assign(serial=rows["serial_number"]).duplicated() & slots["position"].notna()).to_numpy()
    slots = slots[rows.kept & slots["position"].notna()]
    steps = changed.diff().dt.total_seconds()
    newest_first = (steps < 0).sum() > (steps > 0).sum()
    turn = slots.groupby(list(slots.columns)).cumcount(ascending=not newest_first)
    return changed + pd.to_timedelta(turn.reindex(changed.index, fill_value=0), unit="s")


def change_tables(rows: ReadRows) -> dict[str, pa.Table]:
    """An installation for each part that goes on, and a removal for each that comes off."""
    _warn_without_serials(rows)
    changed, action = rows["changed_at"], rows["action"]
    part_on = part_off = rows["part_number"]
    serial_on = serial_off = rows["serial_number"]
    replaced_by = _everywhere(rows, None)
    if any(name.endswith(("_on", "_off")) for name in rows.values):
        part_on, part_off = _side(rows, "part_number", "on", "off"), _side(rows, "part_number", "off", "on")
        serial_on, serial_off = _side(rows, "serial_number", "on", "off"), _side(rows, "serial_number", "off", "on")
        puts_on = serial_on.notna() | (part_on.notna() & ("part_number_on" in rows or "serial_number_on" not in rows))
        takes_off = serial_off.notna() | (
            part_off.notna() & ("part_number_off" in rows or "serial_number_off" not in rows)
        )
        part_on, part_off = part_on.fillna(part_off), part_off.fillna(part_on)
        is_unsaid = ~puts_on & ~takes_off  # a change of parts without serials
        puts_on, takes_off = puts_on | is_unsaid, takes_off | is_unsaid
    else:
        if "action" in rows:
            rows.leave_out(action.isna(), "action", "does not say whether the part went on or came off")
        else:
            changed, action = _in_turn(rows), _everywhere(rows, "replace")
            _say_which_serial(rows)
        puts_on, takes_off = action.isin(["install", "replace"]), action.isin(["remove", "replace"])
        is_replaced = action == "replace"
        part_off, serial_off, replaced_by = (
            part_off.mask(is_replaced),
            serial_off.mask(is_replaced),
            part_on.where(is_replaced),
        )
    part_column = "part_number" if "part_number" in rows else "part_number_on"
    rows.leave_out(
        (puts_on | takes_off) & part_on.isna(), part_column, "is empty, but every change needs a part number"
    )
    # On a row that only puts a part on, its totals are those that it goes on with.
    only_on = puts_on & ~takes_off
    ages = {}
    for unit in _UNITS:
        ages[f"{unit}_before"] = rows[f"{unit}_before"].fillna(_own_total(rows, f"{unit}_at_end").where(only_on))
        ages[f"{unit}_since_overhaul"] = rows[f"{unit}_since_overhaul"].fillna(
            _own_total(rows, f"overhaul_{unit}_at_end").where(only_on)
        )
        ages[f"aircraft_{unit}_on"] = rows[f"aircraft_{unit}"]
    installations = rows.table(
        puts_on,
        part_number=part_on,
        serial_number=serial_on,
        installed_at=changed,
        **rows.named("tail_number", "position", "condition", "batch", "ata"),
        **ages,
        origin=CHANGE,
    )
    removals = rows.table(
        takes_off,
        part_number=part_off,
        serial_number=serial_off,
        replaced_by=replaced_by,
        removed_at=changed,
        scheduled=_scheduled(rows, takes_off),
        **rows.named(*_OF_A_REMOVAL),
        origin=CHANGE,
    )
    tables = {"registers": installations, "removals": removals}
    return {rows.source.kind: tables[rows.source.kind]} | tables


def _own_total(rows: ReadRows, name: str) -> pd.Series:
    """A total such as TSN, unless its header gives it to the part that came off."""
    is_of_the_old = name in rows and re.search(r"(?i)\b(off|out|rem)", rows.header(name).replace("_", " "))
    return rows[name] * np.nan if is_of_the_old else rows[name]


def _say_which_serial(rows: ReadRows) -> None:
    if "serial_number" not in rows:
        return
    rows.read_as["serial_number"] = "the part put on"
    header = rows.header("changed_at")
    if "change" not in fold(header) and not rows.source.section.columns.changed_at:
        rows.source.warn(
            f"it is read as a change log, in which {rows.header('serial_number')!r} is the part put on. If so, set "
            f'changed_at = "{header}" under [{rows.source.kind}.columns]. If it is the part taken off, head the date '
            "removed_at and keep the file in removals/",
            rows.sheet.header_line,
        )
