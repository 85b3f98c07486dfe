"""Registers and removal logs as installations and removals.

Which installation a removal ends may be in another file, so transforms/installations.sql pairs them.
"""

import re

import numpy as np
import pandas as pd
import pyarrow as pa

from resources.intake.date_cells import EPOCHS
from resources.intake.headers import fold
from resources.intake.read_rows import ReadRows
from resources.intake.record_columns import PLANNED_REASONS

IMPLIED = "implied"  # the origin of a row that only follows from one of the other kind
UNITS = ("hours", "flights")
OF_A_REMOVAL = (
    *("tail_number", "position", "failure_code", "last_good_at"),
    *(name for unit in UNITS for name in (f"{unit}_flown", f"{unit}_at_end", f"aircraft_{unit}")),
)
_DAY = pd.Timedelta(days=1)
# What may stand beside a planned reason without changing it: figures, the aircraft that a part went to, and filler.
_BESIDE_A_REASON = (
    r"(?i)\b(for|to)( service)? [a-z]{1,2}-[a-z]{3,4}\b|\b[a-z]?\d\w*|"
    r"\b(removed|for|to|at|per|service|reached|due(?! overhaul)|h|hrs?|hours?|fh|fc|cycles|months?|years?)\b"
)
# These may be why a sound part came off, or what was done about a fault.
_PERHAPS_PLANNED = (
    r"(?i)\b(overhaul|o/h|mod|modification|upgrade|sb|service bulletin|llp|"
    r"swap(ped)?|sched(uled)?|cannibal\w+|robbed)\b"
)


def _is_planned(reason: str) -> bool:
    """Whether it gives planned reasons and nothing else. "Cracked, found at scheduled overhaul" does not."""
    forms = (reason, re.sub(_BESIDE_A_REASON, " ", reason))
    return any(re.fullmatch(f"({PLANNED_REASONS})+", fold(form)) for form in forms)


def was_scheduled(rows: ReadRows, is_removal: pd.Series | bool = True) -> pd.Series:
    """True, false, or missing where the row does not say. The folder removals/ says unscheduled by itself."""
    planned = (rows["scheduled"] == "yes") | (rows["unscheduled"] == "no") | (rows["removal_type"] == "scheduled")
    failed = (rows["scheduled"] == "no") | (rows["unscheduled"] == "yes") | (rows["removal_type"] == "unscheduled")
    for name, blank_means in (("scheduled", failed), ("unscheduled", planned)):
        if name in rows and (rows[name] == "yes").any() and not (rows[name] == "no").any():
            blank_means |= rows[name].isna()  # a column of ticks
    codes = rows["failure_code"]
    reasons = [code for code in codes.dropna().unique() if _is_planned(code)]
    by_reason = codes.isin(reasons) & ~planned & ~failed
    if reasons:
        message = f"{{count}} removal(s) from here count as scheduled, for a reason such as {reasons[0]!r}"
        rows.warn(by_reason & is_removal, f"{message}; a column headed scheduled, of yes and no, overrides that")
    is_unsaid = ~planned & ~failed & ~by_reason & is_removal
    if doubtful := [code for code in codes[is_unsaid].dropna().unique() if re.search(_PERHAPS_PLANNED, code)]:
        message = (
            f"{{count}} removal(s) from here are not taken as scheduled, though {doubtful[0]!r} may be a planned reason"
        )
        rows.warn(is_unsaid & codes.isin(doubtful), f"{message}; add a column headed scheduled, of yes and no")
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


def note_missing_serials(rows: ReadRows) -> None:
    if not any(name.startswith("serial_number") for name in rows.values):
        rows.read_as["part_number"] = "without serials: each installation is a new part"


def register_tables(rows: ReadRows) -> dict[str, pa.Table]:
    """Its installations, and a removal for each that says why it ended."""
    note_missing_serials(rows)
    installed, removed = rows["installed_at"], rows["removed_at"]
    near_epoch = np.isin((removed + _DAY / 2).to_numpy().astype("M8[D]"), EPOCHS)
    rows.values["removed_at"] = removed = removed.mask(near_epoch & (removed < installed - _DAY))
    if "status" in rows:
        rows.leave_out((rows["status"] == "removed") & removed.isna(), "status", "needs the date of that removal")
    names = rows.named("part_number", "serial_number", "tail_number", "position")
    ages = _ages(rows, "hours") | _ages(rows, "flights")
    stated = rows.named(
        "installed_at", "removed_at", "condition", "batch", "ata", "aircraft_hours_on", "aircraft_flights_on"
    )
    tables = {"registers": rows.table(**names, **stated, **ages)}
    if {"scheduled", "unscheduled", "removal_type", "failure_code"} & rows.values.keys():
        scheduled = was_scheduled(rows, removed.notna())
        tables["removals"] = rows.table(
            removed.notna() & (scheduled.notna() | rows["failure_code"].notna()),
            **names,
            **rows.named("removed_at", "failure_code", "last_good_at"),
            scheduled=scheduled,
            origin=IMPLIED,
        )
    return tables


def removal_tables(rows: ReadRows) -> dict[str, pa.Table]:
    """Its removals. Without serials, each also puts on a new part, which counts where no register says otherwise."""
    is_removal = ~rows["action"].isin(["install", "other"])
    rows.warn(
        ~is_removal, "{count} row(s) from here are no removals, and without a column tail_number they are not read"
    )
    names = rows.named("part_number", "serial_number", "removed_at", *OF_A_REMOVAL)
    tables = {"removals": rows.table(is_removal, **names, scheduled=was_scheduled(rows, is_removal))}
    if "serial_number" not in rows:
        note_missing_serials(rows)
        tables["registers"] = rows.table(
            is_removal & rows["tail_number"].notna(),
            **rows.named("part_number", "tail_number", "position"),
            installed_at=rows["removed_at"],
            aircraft_hours_on=rows["aircraft_hours"],
            aircraft_flights_on=rows["aircraft_flights"],
            origin=IMPLIED,
        )
    return tables
