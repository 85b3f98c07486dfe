"""A change log as installations and removals.

It has one of three forms: the part and serial off and on, an action column, or only the part put on.
"""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from resources.intake.headers import fold
from resources.intake.read_rows import ReadRows
from resources.intake.record_rows import OF_A_REMOVAL, UNITS, note_missing_serials, was_scheduled

_CHANGE = "change"  # the origin of its rows
_OF_THE_OLD_PART = r"(?i)(?<![a-z])(off|out|rem)"


@dataclass(frozen=True)
class Side:
    """What went on, or what came off, in each row."""

    happens: pd.Series
    part_number: pd.Series
    serial_number: pd.Series


@dataclass(frozen=True)
class Changes:
    moments: pd.Series
    on: Side
    off: Side
    replaced_by: pd.Series  # the new part's number, where the old part is known only as the one in its position


def _nothing(rows: ReadRows) -> pd.Series:
    return pd.Series(None, index=range(len(rows.kept)), dtype="str")


def _side(rows: ReadRows, side: str, other: str) -> Side:
    """A plain column serves the side that has none of its own; a plain part number serves both."""
    has_part, has_serial = f"part_number_{side}" in rows, f"serial_number_{side}" in rows
    part = rows[f"part_number_{side}"].fillna(rows["part_number"]).fillna(rows[f"part_number_{other}"])
    takes_plain_serial = not has_serial and f"serial_number_{other}" in rows
    serial = rows["serial_number" if takes_plain_serial else f"serial_number_{side}"]
    # A serial such as UNK is none, but still says that there was a part.
    written = [name for name in (f"part_number_{side}", f"serial_number_{side}") if name in rows]
    happens = serial.notna() | rows[f"part_number_{side}"].notna()
    for name in written:
        happens |= rows.sheet.text(rows.layout.places[name]).to_pandas().str.fullmatch(r"(?i)unk(n|nown)?\.?")
    if not (has_part or has_serial or "serial_number" in rows):
        happens |= True
    return Side(happens, part, serial)


def _off_and_on(rows: ReadRows) -> Changes:
    on, off = _side(rows, "on", "off"), _side(rows, "off", "on")
    is_unsaid = ~on.happens & ~off.happens  # a change of parts that have no serials
    on, off = (Side(side.happens | is_unsaid, side.part_number, side.serial_number) for side in (on, off))
    return Changes(rows["changed_at"], on, off, _nothing(rows))


def _by_action(rows: ReadRows, action: pd.Series, moments: pd.Series) -> Changes:
    part, serial, is_replaced = rows["part_number"], rows["serial_number"], action == "replace"
    on = Side(action.isin(["install", "replace"]), part, serial)
    off = Side(action.isin(["remove", "replace"]), part.mask(is_replaced), serial.mask(is_replaced))
    return Changes(moments, on, off, part.where(is_replaced))


def _in_turn(rows: ReadRows) -> pd.Series:
    """The times, a second apart where a position has several changes at one time, in the order of the file."""
    changed = rows["changed_at"]
    slots = pd.DataFrame(rows.named("tail_number", "position", "part_number", "changed_at"))
    is_repeated = slots.assign(serial=rows["serial_number"]).duplicated() & slots["position"].notna()
    rows.kept &= ~is_repeated.to_numpy()
    slots = slots[rows.kept & slots["position"].notna()]
    steps = changed.diff().dt.total_seconds()
    is_newest_first = (steps < 0).sum() > (steps > 0).sum()
    turn = slots.groupby(list(slots.columns)).cumcount(ascending=not is_newest_first)
    return changed + pd.to_timedelta(turn.reindex(changed.index, fill_value=0), unit="s")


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


def _changes(rows: ReadRows) -> Changes:
    if any(name.endswith(("_on", "_off")) for name in rows.values):
        return _off_and_on(rows)
    if "action" in rows:
        rows.leave_out(rows["action"].isna(), "action", "does not say whether the part went on or came off")
        return _by_action(rows, rows["action"], rows["changed_at"])
    _say_which_serial(rows)
    return _by_action(rows, _nothing(rows).fillna("replace"), _in_turn(rows))


def _ages_going_on(rows: ReadRows, only_on: pd.Series) -> dict[str, pd.Series]:
    """A plain total such as TSN is the new part's on a row that only puts a part on."""
    ages = {}
    for unit in UNITS:
        for age, total in ((f"{unit}_before", f"{unit}_at_end"), (f"{unit}_since_overhaul", f"overhaul_{unit}_at_end")):
            is_the_old_parts = total in rows and re.search(_OF_THE_OLD_PART, rows.header(total))
            ages[age] = rows[age].fillna(np.nan if is_the_old_parts else rows[total].where(only_on))
        ages[f"aircraft_{unit}_on"] = rows[f"aircraft_{unit}"]
    return ages


def _doubt_plain_totals(rows: ReadRows, is_both: pd.Series) -> None:
    for total, at_start in (("hours_at_end", "hours_before"), ("flights_at_end", "flights_before")):
        if total in rows and not re.search(_OF_THE_OLD_PART, header := rows.header(total)):
            rows.warn(
                is_both & (rows[total] > 0),
                f"column {header!r} is taken to be of the part that came off. If it is of the part put on, set "
                f'{at_start} = "{header}" under [{rows.source.kind}.columns]',
            )


def change_tables(rows: ReadRows) -> dict[str, pa.Table]:
    """An installation for each part that goes on, and a removal for each that comes off."""
    note_missing_serials(rows)
    changes = _changes(rows)
    on, off = changes.on, changes.off
    part_column = "part_number" if "part_number" in rows else "part_number_on"
    cause = "is empty, but every change needs a part number"
    rows.leave_out((on.happens | off.happens) & on.part_number.isna(), part_column, cause)
    _doubt_plain_totals(rows, on.happens & off.happens)
    installations = rows.table(
        on.happens,
        part_number=on.part_number,
        serial_number=on.serial_number,
        installed_at=changes.moments,
        **rows.named("tail_number", "position", "condition", "batch", "ata"),
        **_ages_going_on(rows, on.happens & ~off.happens),
        origin=_CHANGE,
    )
    removals = rows.table(
        off.happens,
        part_number=off.part_number,
        serial_number=off.serial_number,
        replaced_by=changes.replaced_by,
        removed_at=changes.moments,
        scheduled=was_scheduled(rows, off.happens),
        **rows.named(*OF_A_REMOVAL),
        origin=_CHANGE,
    )
    tables = {"registers": installations, "removals": removals}
    return {rows.source.kind: tables[rows.source.kind]} | tables
