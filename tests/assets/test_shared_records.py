"""The small fleets of ../shared/cases/records give the results that its README states."""

import shutil

import pytest

from assets.assembly.lives import lives
from assets.stage import run_through
from resources.fleet import open_fleet
from tests.support.fleets import add_settings, write

pytestmark = pytest.mark.slow

LIVES = "SELECT serial_number, outcome, round(hours, 2) FROM lives ORDER BY started_at, serial_number"
UNORDERED_HOURS = "SELECT round(hours, 2) FROM lives"
HOURS = f"{UNORDERED_HOURS} ORDER BY 1"
STAYS = "SELECT serial_number, tail_number, position, installed_at::DATE::TEXT FROM installations ORDER BY 1"
FLIGHT = "SELECT started_at::TEXT, round(hours, 4) FROM recorded_flights"
AT_TWO = [("2024-03-25 14:00:00", 0.1667)]
CHANGED_TWICE = [("S1", "wear_out", 120), ("S2", "shelf", 100), ("S3", "installed", 20)]
SUPERSEDES = 'parts."P1-3".supersedes = ["P1-1"]'


def said(words):
    """That an issue or a file's verdict has these words."""
    told = "SELECT message FROM inbox.issues UNION ALL SELECT reason FROM files"
    return f"SELECT count(*) > 0 FROM ({told}) WHERE message ILIKE '%{words}%'", [(True,)]


CASES = {
    "cumulative-totals": ("SELECT hours, flights FROM lives", [(20, 20)]),
    "minutes-in-header": (HOURS, [(2.25,)]),
    "hhmm-hours": (HOURS, [(2.25,)]),
    "scheduled-flag": (f"FROM ({LIVES}) LIMIT 2", CHANGED_TWICE[:2]),
    "tsn-at-install": ("SELECT hours_before, flights_before FROM lives", [(3100, 2100)]),
    "julian-dates": (LIVES, [("S1", "wear_out", 120), ("S2", "installed", 120)]),
    "unknown-serials": (
        f"{UNORDERED_HOURS} WHERE serial_number NOT IN ('S2', 'S3') ORDER BY 1",
        [(62,), (120,), (178,), (240,)],
    ),
    "dash-number": (HOURS, [(240,)]),
    "re-registered": (f"{UNORDERED_HOURS} WHERE serial_number = 'S1'", [(240,)]),
    "cgr-firmware-date": (FLIGHT, AT_TWO),
    "elapsed-not-from-zero": (f"{FLIGHT} JOIN work.profiles USING (flight_id)", AT_TWO),
    "microseconds-since-boot": ("SELECT status FROM files WHERE kind = 'hums'", [("rejected",)]),
    "zulu-column": (FLIGHT, AT_TWO),
    "skyview-gps-time-is-utc": (FLIGHT, AT_TWO),
    "gps-week-rollover": (f"{FLIGHT} WHERE path IN (SELECT path FROM inbox.issues)", AT_TWO),
    "g3x-ground-run": ("SELECT status FROM files WHERE kind = 'hums'", [("skipped",)]),
    "units-differ": ("SELECT round(mean) FROM flight_moments WHERE signal = 'E1 OilT'", [(176,), (176,)]),
    "daily-usage-table": said("usage/"),
    "hums-code-page": said("encoding"),
    "transactions-as-removals": (LIVES, [("S1", "wear_out", 120), ("S2", "wear_out", 100), ("S3", "installed", 20)]),
    "placeholder-1900": (
        f"{LIVES.partition(' ORDER')[0]} WHERE EXISTS (FROM inbox.issues)",
        [("S2", "installed", 240)],
    ),
    "tail-hyphen": ("SELECT hours, estimated FROM lives", [(240, False)]),
    "skyview": (
        f"{FLIGHT} JOIN flight_moments USING (flight_id) WHERE signal = 'RPM L' AND round(mean) = 2400",
        AT_TWO,
    ),
    "g3x-signal-names": (
        f"{FLIGHT} JOIN flight_moments USING (flight_id) WHERE signal IN ('IAS', 'E1 RPM')",
        AT_TWO * 2,
    ),
    "split-clock-columns": (FLIGHT, AT_TWO),
    "component-change": (LIVES, CHANGED_TWICE),
    "hobbs-out-in": ("SELECT round(hours, 2) FROM unrecorded_flying ORDER BY date", [(1.5,), (2,), (1,)]),
    "two-row-header": (f"FROM ({STAYS}) LIMIT 1", [("S1", "G-ABCD", "LH", "2024-01-01")]),
    "html-xls": (STAYS, [("S1", "G-ABCD", "LH", "2024-01-01")]),
    "merged-tail-cells": (
        "SELECT serial_number, tail_number FROM installations ORDER BY 1",
        [("S1", "G-ABCD"), ("S2", "G-ABCD")],
    ),
    "blank-position": (HOURS, [(240,), (240,)]),
    "tail-in-title": ("SELECT serial_number, tail_number, hours FROM installations", [("S1", "G-ABCD", 240)]),
    "dash-number-removal": (f"FROM ({LIVES}) LIMIT 1", CHANGED_TWICE[:1]),
    "jpi-csv": (f"{FLIGHT} WHERE NOT EXISTS (FROM inbox.issues)", [("2024-03-04 14:00:00", 0.1667)]),
    "foreflight-track": (f"{FLIGHT} WHERE tail_number = 'G-ABCD'", AT_TWO),
    "xplane-data": (f"{FLIGHT} JOIN work.profiles USING (flight_id) WHERE round(altitude_profile[9]) = 3000", AT_TWO),
}


@pytest.mark.parametrize("name", CASES)
def test_a_small_fleet_gives_its_right_result(cases, tmp_path, name):
    folder = shutil.copytree(cases / "records" / name, tmp_path / name, copy_function=shutil.copyfile)
    for path in [folder, *folder.rglob("*")]:
        path.chmod(0o755)
    if name.startswith("dash-number"):
        add_settings(folder, SUPERSEDES)
    if name == "re-registered":
        write(folder, "inbox/aircraft/a.csv", "tail_number,former_tail_number", "N000ZZ,G-ABCD")
    with open_fleet(folder, in_memory=True) as fleet:
        run_through(fleet, lives)
        query, expected = CASES[name]
        assert fleet.store.rows(query) == expected
