"""Exports with a stretch missing or repeated, beside sound ones that look much like them."""

import numpy as np
import pandas as pd
import pytest

from assets.assembly.doubts import record_doubts
from tests.support.fleets import run_in_memory

pytestmark = pytest.mark.slow
DAYS = pd.date_range("2021-01-01", "2024-12-31")
TAILS = [f"T{number}" for number in range(10)]
LAWS = {"PUMP": (3, 1500), "VALVE": (1, 900)}
REGISTER = ["part_number", "serial_number", "tail_number", "position", "installed_at", "removed_at"]


def simulate(is_flown=True):
    """The register and the flight-hour log of aircraft that fly on those days."""
    rng = np.random.default_rng(0)
    stays, logs = [], []
    for tail in TAILS:
        hours = rng.uniform(1, 6, len(DAYS)).round(1) * is_flown
        logs.append(pd.DataFrame({"tail_number": tail, "date": DAYS, "hours": hours}).query("hours > 0"))
        so_far = np.r_[0, hours.cumsum()]
        for part, (shape, scale) in LAWS.items():
            for position in ("LH", "RH"):
                start = 0
                while start < len(DAYS):
                    end = np.searchsorted(so_far, so_far[start] + scale * rng.weibull(shape))
                    removed_at = DAYS[end] if end < len(DAYS) else pd.NaT
                    stays.append((part, f"S{len(stays)}", tail, position, DAYS[start], removed_at))
                    start = end
    return pd.DataFrame(stays, columns=REGISTER), pd.concat(logs)


STAYS, FLYING = simulate()


def removals_of(stays):
    return stays[["part_number", "serial_number", "removed_at"]].dropna()


def changes_of(stays):
    return stays.drop(columns="removed_at").rename(columns={"installed_at": "changed_at"}).assign(scheduled="no")


def without(rows, column, first, last):
    return rows[~rows[column].between(first, last)]


def assemble(folder, **tables):
    """The messages by rule, and the installed parts with their hours and doubts."""
    tables = {"registers": STAYS, "removals": removals_of(STAYS), "flight_hours": FLYING} | tables
    for kind, rows in tables.items():
        if rows is not None:
            (folder / "inbox" / kind).mkdir(parents=True)
            rows.to_csv(folder / "inbox" / kind / "export.csv", index=False)
    with run_in_memory(folder, record_doubts) as store:
        issues = dict(store.rows("SELECT rule, list(message) FROM work.record_issues GROUP BY rule"))
        parts = store.rows(
            "SELECT part_number, tail_number, installed_at, hours, flag FROM installations "
            "LEFT JOIN work.doubts USING (part_number, serial_number) WHERE removed_at IS NULL"
        )
    return issues, pd.DataFrame(parts, columns=["part_number", "tail_number", "installed_at", "hours", "flag"])


def flagged(parts):
    return parts[parts["flag"] == "gap_in_records"]


@pytest.mark.parametrize(
    "is_flown",
    [True, DAYS.month.isin(range(4, 11)), (DAYS < "2023-03-01") | (DAYS >= "2023-06-01")],
    ids=["all year", "winters off", "grounded for three whole months"],
)
def test_sound_records_have_no_gap(tmp_path, is_flown):
    stays, flying = simulate(is_flown)
    issues, parts = assemble(tmp_path, registers=stays, removals=removals_of(stays), flight_hours=flying)
    assert not issues
    assert parts["flag"].isna().all()


@pytest.mark.parametrize(
    ("tables", "scope", "part_numbers"),
    [
        ({"removals": without(removals_of(STAYS), "removed_at", "2023-01-01", "2023-09-30")}, "the fleet", LAWS),
        ({"removals": removals_of(STAYS[STAYS["tail_number"] > "T1"])}, "aircraft T0", LAWS),
        (
            {"registers": without(changes_of(STAYS), "changed_at", "2023-01-01", "2023-09-30"), "removals": None},
            "the fleet",
            LAWS,
        ),
        (
            {
                "registers": changes_of(STAYS.query("part_number == 'PUMP' or installed_at < '2024-01-01'")),
                "removals": None,
            },
            "part number VALVE",
            ["VALVE"],
        ),
        ({"flight_hours": without(FLYING, "date", "2023-01-10", "2023-08-20")}, "any aircraft", LAWS),
        (
            {"registers": STAYS[STAYS["installed_at"] < "2024-09-01"].assign(
                removed_at=STAYS["removed_at"].where(STAYS["removed_at"] < "2024-09-01")
            )},
            "Export the register again",
            LAWS,
        ),
    ],
    ids=["removals", "two aircraft's removals", "changes", "one part number's changes", "flying", "an old register"],
)  # fmt: skip
def test_a_large_gap_flags_whole_part_numbers(tmp_path, tables, scope, part_numbers):
    issues, parts = assemble(tmp_path, **tables)
    assert any(scope in message for message in issues["records_have_no_gap"])
    expected = parts.query("part_number in @part_numbers and flag != 'rows_left_out'")
    assert flagged(parts).equals(expected)
    assert set(expected["part_number"]) == set(part_numbers)


def test_a_missing_month_of_one_aircraft_flags_its_young_parts(tmp_path):
    is_missing = (FLYING["tail_number"] == "T3") & FLYING["date"].between("2024-11-01", "2024-11-30")
    issues, parts = assemble(tmp_path, flight_hours=FLYING[~is_missing])
    [message] = issues["records_have_no_gap"]
    assert "T3 from 2024-11-01 to 2024-11-30" in message
    young = parts[(parts["tail_number"] == "T3") & parts["installed_at"].between("2023-06-01", "2024-11-01")]
    assert set(flagged(parts)["tail_number"]) == {"T3"}
    assert set(young["flag"]) == {"gap_in_records"}


def test_a_missing_month_of_monthly_totals_is_found(tmp_path):
    totals = FLYING.groupby(["tail_number", pd.Grouper(key="date", freq="ME")]).sum().reset_index()
    issues, _ = assemble(tmp_path, flight_hours=totals[totals["date"] != "2024-06-30"])
    [message] = issues["records_have_no_gap"]
    assert "any aircraft from 2024-06-01" in message


def test_a_part_number_missing_from_the_log_is_reported(tmp_path):
    issues, _ = assemble(tmp_path, removals=removals_of(STAYS[STAYS["part_number"] == "VALVE"]))
    [message] = issues["records_have_no_gap"]
    assert "number PUMP" in message


def true_hours(parts):
    return [
        FLYING["hours"][(FLYING["tail_number"] == part.tail_number) & (FLYING["date"] >= part.installed_at)].sum()
        for part in parts.itertuples()
    ]


@pytest.mark.parametrize("is_sorted", [False, True])
def test_overlapping_exports_in_one_file_count_once(tmp_path, is_sorted):
    pasted = pd.concat([FLYING[FLYING["date"] < "2024-11-01"], FLYING[FLYING["date"] >= "2024-10-01"]])
    issues, parts = assemble(tmp_path, flight_hours=pasted.sort_values("date") if is_sorted else pasted)
    assert len(issues["flying_logged_once"]) == len(TAILS)
    assert list(parts["hours"]) == pytest.approx(true_hours(parts))


def test_equal_legs_out_and_back_both_count(tmp_path):
    legs = FLYING.assign(hours=FLYING["hours"] / 2)
    issues, parts = assemble(tmp_path, flight_hours=pd.concat([legs, legs]).sort_values("date"))
    assert not issues
    assert list(parts["hours"]) == pytest.approx(true_hours(parts))


def test_a_removal_that_is_both_scheduled_and_not_is_reported(tmp_path):
    removals = removals_of(STAYS).assign(scheduled="no")
    issues, _ = assemble(tmp_path, removals=pd.concat([removals, removals[:1].assign(scheduled="yes")]))
    [message] = issues["removal_is_of_one_kind"]
    assert "unscheduled in removals/export.csv, line 2. It counts as unscheduled" in message


def test_many_removals_without_an_installation_flag_their_part_number(tmp_path):
    is_lost = (STAYS["part_number"] == "PUMP") & STAYS["removed_at"].notna() & (STAYS.index % 4 == 0)
    _, parts = assemble(tmp_path, registers=STAYS[~is_lost])
    assert parts[parts["flag"] == "rows_left_out"]["part_number"].value_counts().to_dict() == {"PUMP": 20}


@pytest.mark.parametrize("dated", ["MS", "ME"], ids=["on the 1st", "at the month's end"])
def test_a_monthly_total_is_shared_among_the_parts_of_that_month(tmp_path, dated):
    totals = FLYING.groupby(["tail_number", pd.Grouper(key="date", freq=dated)]).sum().reset_index()
    _, parts = assemble(tmp_path, flight_hours=totals)
    # A month holds about 105 hours, and its days differ by chance.
    assert list(parts["hours"]) == pytest.approx(true_hours(parts), abs=20)


@pytest.mark.parametrize(
    ("total_hours", "past", "doubted"), [(9000, {}, 3), (9000, {"hours_before": 700}, 0), (15, {}, 0)]
)
def test_the_parts_of_a_used_aircraft_need_their_past(tmp_path, total_hours, past, doubted):
    bought = pd.DataFrame(
        [("PUMP", f"USED{position}", "BOUGHT", position, DAYS[-100], pd.NaT) for position in "ABC"], columns=REGISTER
    )
    totals = pd.DataFrame(
        {"tail_number": "BOUGHT", "date": DAYS[[-100, -1]], "total_hours": [total_hours, total_hours + 300]}
    )
    issues, parts = assemble(
        tmp_path, registers=pd.concat([STAYS, bought.assign(**past)]), flight_hours=pd.concat([FLYING, totals])
    )
    assert list(flagged(parts)["tail_number"]) == ["BOUGHT"] * doubted
    assert bool(issues) == bool(doubted)


@pytest.mark.parametrize("order", [[], ["serial_number"], ["tail_number", "removed_at"]], ids=str)
def test_a_removal_log_that_is_cut_short_is_found_in_any_order(tmp_path, order):
    removals = removals_of(STAYS.sort_values(order))
    issues, parts = assemble(tmp_path, removals=removals[: int(0.85 * len(removals))])
    assert any("cut short" in message for message in issues["records_have_no_gap"])
    assert len(flagged(parts)) == len(parts)
