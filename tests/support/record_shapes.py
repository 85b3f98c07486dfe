"""One simulated fleet's records, in each shape that maintenance systems export."""

import numpy as np
import pandas as pd

START, DAYS, TAILS = pd.Timestamp("2022-01-01"), 500, ["G-ABCD", "G-EFGH", "D-EXYZ"]
SLOTS = [("PUMP", "LH"), ("PUMP", "RH"), ("VALVE", "LH")]
KEYS = ["part_number", "serial_number", "tail_number", "position"]


def simulate(seed):
    """The installations, and each aircraft's flying by day. The first day has none, so that a meter can start."""
    rng = np.random.default_rng(seed)
    log = pd.DataFrame(
        [(tail, START + pd.Timedelta(days=day)) for tail in TAILS for day in range(DAYS)],
        columns=["tail_number", "date"],
    )
    log["flights"] = rng.integers(1, 4, len(log)) * (log["date"] > START)
    log["hours"] = log["flights"] * rng.integers(2, 9, len(log)) / 4
    stays = []
    for tail in TAILS:
        for part, position in SLOTS:
            day = 0
            while day < DAYS:
                life, limit = 20 + round(70 * rng.weibull(3)), 100
                end = day + min(life, limit)
                removed = START + pd.Timedelta(days=end) if end < DAYS else pd.NaT
                stays.append(
                    (part, f"S{len(stays)}", tail, position, START + pd.Timedelta(days=day), removed, life > limit)
                )
                day = end
    return pd.DataFrame(stays, columns=[*KEYS, "installed_at", "removed_at", "planned"]), log


def _with_the_part_before(stays):
    before = stays.groupby(["tail_number", "position", "part_number"]).shift()
    return stays.assign(old_serial=before["serial_number"], why=before["planned"].map({True: "yes", False: "no"}))


def register_and_log(stays):
    failed = stays[stays["removed_at"].notna() & ~stays["planned"]]
    return {
        "registers/r.csv": stays.drop(columns="planned"),
        "removals/r.csv": failed[["part_number", "serial_number", "removed_at"]],
    }


def register_with_reasons(stays):
    reasons = stays["planned"].map({True: "Scheduled", False: "Unscheduled"}).where(stays["removed_at"].notna())
    register = stays.drop(columns="planned").assign(why=reasons)
    register.columns = ["P/N", "Part Serial", "Reg", "Pos", "Date On", "Date Off", "Removal Type"]
    return {"registers/r.csv": register}


def changes_in_two_files(stays):
    log = _with_the_part_before(stays).rename(columns={"installed_at": "changed_at", "why": "scheduled"})
    log = log[[*KEYS, "changed_at", "scheduled"]]
    return {f"registers/{year}.csv": rows for year, rows in log.groupby(log["changed_at"].dt.year)}


def changes_without_serials(stays):
    log = pd.concat(changes_in_two_files(stays).values()).drop(columns="serial_number")
    return {"removals/changes.csv": log}


def off_and_on(stays):
    log = _with_the_part_before(stays)
    log["old_part"] = log["part_number"].where(log["old_serial"].notna())
    log = log[["tail_number", "installed_at", "position", "old_part", "old_serial", *KEYS[:2], "why"]]
    log.columns = ["A/C", "Date", "Position", "P/N Off", "S/N Off", "P/N On", "S/N On", "Scheduled"]
    return {"removals/changes.csv": log, "registers/copy.csv": log}


def transactions_beside_a_removal_log(stays):
    on = stays[KEYS].assign(Date=stays["installed_at"], Type="Install")
    off = stays[KEYS].assign(Date=stays["removed_at"], Type="Remove").dropna()
    return {"registers/moves.csv": pd.concat([on, off]), "removals/r.csv": register_and_log(stays)["removals/r.csv"]}


def daily_hours(log):
    return {"flight_hours/h.csv": log}


def minutes_without_hyphens(log):
    minutes = {"Reg": log["tail_number"].str.replace("-", "").str.lower(), "Flight Time (min)": log["hours"] * 60}
    return {"flight_hours/h.csv": log[["date", "flights"]].assign(**minutes)}


def _totals(log):
    return log.groupby("tail_number")[["hours", "flights"]].cumsum() + 4000


def running_totals_by_year(log):
    totals = log[["tail_number", "date"]].join(_totals(log).set_axis(["TTAF", "Cycles"], axis=1))
    return {f"flight_hours/{year}.csv": rows for year, rows in totals.groupby(totals["date"].dt.year)}


def hobbs_out_and_in(log):
    meter = _totals(log)["hours"]
    meter -= meter.where(log["date"] == START + pd.Timedelta(days=200)).groupby(log["tail_number"]).ffill().fillna(0)
    is_kept = meter > 0  # on the day of its replacement, the old meter's readings stand
    meter = meter.where(is_kept, _totals(log)["hours"])
    return {
        "flight_hours/h.csv": log.drop(columns="hours").assign(**{"Hobbs Out": meter - log["hours"], "Hobbs In": meter})
    }


def usage_by_day(log):
    return {"usage/u.csv": log}


def write_shapes(folder, tables, date_format, rng):
    """The rows are shuffled, since their order must not matter."""
    for path, rows in tables.items():
        file = folder / "inbox" / path
        file.parent.mkdir(parents=True, exist_ok=True)
        rows.iloc[rng.permutation(len(rows))].to_csv(file, index=False, date_format=date_format)
