"""One flight as each recorder writes it, with each kind of clock; and clocks and lengths that cannot be believed."""

import re
import sys
import tomllib
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from resources.intake import recorders, recording_roles, recording_text
from tests.support.recordings import only_flight, read

START = datetime(2024, 3, 4, 23, 55)  # the flight passes midnight, and its date could be read two ways
DENVER = {"timezone": "America/Denver"}  # seven hours behind


def log(head, row, start=START, step=10, rows=61, counter=0):
    """Ten minutes of samples. `t` is UTC, `local` seven hours behind, and `s` counts seconds from `counter`."""
    times = [start + timedelta(seconds=step * n) for n in range(rows)]
    lines = (
        row.format(
            n=n, t=t, local=t - timedelta(hours=7), s=counter + step * n, unix=int(t.replace(tzinfo=UTC).timestamp())
        )
        for n, t in enumerate(times)
    )
    return "\n".join([head, *lines]) + "\n"


G3X_HEAD = (
    '#airframe_info,product="GDU 460",aircraft_ident="T1"\n'
    "Date (yyyy-mm-dd),Time (hh:mm:ss),UTC Offset (hh:mm),Pressure Altitude (ft),Indicated Airspeed (kt),GPS Sats,RPM\n"
    "Lcl Date,Lcl Time,UTCOfst,AltP,IAS,,E1 RPM"
)
G3X = log(G3X_HEAD, "{local:%Y-%m-%d,%H:%M:%S},-07:00,+3000,100,9,2400")
SKYVIEW_HEAD = "Session Time,GPS Date & Time,System Time,Indicated Airspeed (knots),Pressure Altitude (ft),RPM L,"
SKYVIEW_ROW = "{s}.25,{t},{t:%H:%M:%S},100.0,+3000,2400,"
NO_FIX_ROW = SKYVIEW_ROW.replace("{t},", "UNKNOWN_DATE_TIME,")
CGR_HEAD = (
    "Electronics International Inc\nAircraft ID....: T1\n\nSW: Release, Date: Apr  3 2019, Version: 1.2\n"
    "Local Time: 2024/03/04 16:54:58 \nZulu Time.: 2024/03/04 23:54:59 \nEngine Hours.: 3.05 hrs\n\n"
    "TIME,SEL TANK QTY,RPM;***,OIL T;*F"
)
JPI_HEAD = (
    "INDEX,DATE,TIME,E1,RPM,ALT,MARK\nLeft Engine - Tach Start = 1.0,Tach End = 1.2\nRight Engine - Tach Start = 1"
)
STARTED = "# start: 2024-03-04 23:55:00Z\n"
QAR_HEAD = "DATE_YEAR,DATE_MONTH,DATE_DAY,GMT_HOUR,GMT_MINUTE,GMT_SEC,RPM"


def sparse_qar():
    """A row a second. Seconds are recorded every 4, hours and minutes 2 later, and the date every 64."""
    times = pd.date_range(START, periods=601, freq="s")
    rows = np.arange(len(times))
    rates = {"year": (64, 9), "month": (64, 9), "day": (64, 13), "hour": (4, 2), "minute": (4, 2), "second": (4, 0)}
    parts = {
        f"GMT {part}": np.where(rows % every == first, getattr(times, part), np.nan)
        for part, (every, first) in rates.items()
    }
    return pd.DataFrame({"Frame time (s)": rows, **parts, "RPM": 2400}).to_csv(index=False)


SAME_FLIGHT = {
    "G3X": (G3X, {}),
    "SkyView": (log(SKYVIEW_HEAD, SKYVIEW_ROW, counter=30), DENVER),
    "SkyView, with its fix late": (
        log(SKYVIEW_HEAD, NO_FIX_ROW, rows=20)
        + log("", SKYVIEW_ROW, START + timedelta(seconds=200), rows=41, counter=200)[1:],
        {},
    ),
    "CGR": (log(CGR_HEAD, "{local:%H:%M:%S},TOTAL   : 45.2,2400,180"), {"timezone": "Europe/Paris"}),
    "JPI": (log(JPI_HEAD, "{n},{t.month}/{t.day}/{t.year},{t:%H:%M:%S}, 1300, 2400,NA"), {}),
    "JPI's older program": (
        log(
            '"EZSave 04/20/24"\n"EDM- 700 J.P.Instruments  (c) 1998"\n"Flight #45 3/4/24 23:55:0"\n"TIME","E1","RPM"',
            '"{t.hour}:{t.minute}:{t.second}",1300,2400',
        ),
        {},
    ),
    "ForeFlight": (
        log('Pilot,Tail Number,Derived Origin,Start Time\n"","T1","AAAA",1\nTimestamp,Speed,RPM', "{unix}.0,-1,2400"),
        DENVER,
    ),
    "X-Plane": (
        log(
            "\n  _real,_time |  _totl,_time |  _Vind,_kias |  rpm_1,engin | ",
            "  1.0 |  {s}.0 |  99.0 |  2400.0 | ",
            counter=33,
        ),
        {"path": "hums/T1/Data_2024-03-04_2355.txt"},
    ),
    "a clock in six columns": (log(QAR_HEAD, "{t:%y,%m,%d,%H,%M,%S},2400"), DENVER),
    "the same, with its seconds mapped": (
        log(QAR_HEAD, "{t:%Y,%m,%d,%H,%M,%S},2400"),
        {"columns": {"timestamp": "GMT_SEC"}},
    ),
    "the same, each at its own rate": (sparse_qar(), DENVER),
    "a date, and a time in three columns": (log("Date,Hour,Min,Sec,RPM", "{local:%Y-%m-%d,%H,%M,%S},2400"), DENVER),
    "a date in three columns, and a time": (log("Year,Month,Day,UTC,RPM", "{t:%Y,%m,%d,%H:%M:%S},2400"), DENVER),
    "MM for month and minute": (log("YYYY,MM,DD,HH,MM,SS,RPM", "{t:%Y,%m,%d,%H,%M,%S},2400"), {}),
    "a day of the year": (log("Year,DOY,Hour,Minute,Second,RPM", "{t:%Y,%j,%H,%M,%S},2400"), {}),
    "GMT in three columns beside a counter": (
        log("Time,GMT Hours,GMT Minutes,GMT Seconds,RPM\n(sec),(hrs),(min),(sec),(rpm)", "{s},{t:%H,%M,%S},2400"),
        {"path": "hums/T1/2024-03-04.csv", **DENVER},
    ),
    "a stopwatch": (log(f"{STARTED}Time,RPM", "00:{t:%M:%S},2400", datetime(2024, 1, 1)), {}),
    "minutes and seconds": (log(f"{STARTED}Time (mm:ss),RPM", "{t:%M:%S}.0,2400", datetime(2024, 1, 1)), {}),
    "Z in the header": (log("Date,Time (Z),RPM", "{t:%Y-%m-%d,%H:%M:%S},2400"), DENVER),
    "UTC in the units": (log("timestamp,RPM\nUTC,rpm", "{t},2400"), DENVER),
    "an offset in the header": (log("Time (UTC-7),RPM", "{local},2400"), {}),
    "UTC beside the local offset": (log("UTC Date,UTC Time,UTCOfst,RPM", "{t:%Y-%m-%d,%H:%M:%S},-07:00,2400"), {}),
    "a start in UTC": (log("Start (UTC): 2024-03-04 23:55\nt,RPM", "{s},2400"), DENVER),
    "a local start and a clock in UTC": (
        log("Local Time: 2024-03-05 00:55\nZulu Time: 2024-03-04 23:55\nUTC,RPM", "{t:%H:%M:%S},2400"),
        DENVER,
    ),
    "times without colons": (log("Date,Time,RPM", "{t:%Y-%m-%d,%H%M%S},2400"), {}),
    "HHMM": (log("Date,Time (HHMM),RPM", "{t:%Y-%m-%d,%H%M},2400", step=60, rows=11), {}),
    "a counter not from zero": (log(f"{STARTED}Time,RPM\n(sec),(rpm)\nNUMBER,NUMBER", "{s},2400", counter=288000), {}),
    "elapsed since an earlier start": (log("# start: 2024-03-04 23:45\nelapsed,RPM", "{s},2400", counter=600), {}),
    "microseconds in the name": (log(f"{STARTED}TimeUS,RPM", "{s}000000,2400", counter=400), {}),
    "milliseconds in the units": (log(f"{STARTED}time,RPM\nms,rpm", "{s}000,2400"), {}),
    "minutes in the header": (log(f"{STARTED}Time (min),RPM", "{n},2400", rows=11), {}),
    "a firmware's date": (
        log("Firmware 2.1\nDate: 2018-06-05\nTime,RPM", "{t:%H:%M:%S},2400"),
        {"path": "hums/T1/20240304.csv"},
    ),
}


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("name", SAME_FLIGHT)
def test_every_recorder_and_clock_gives_the_same_flight(name, compiled, monkeypatch):
    content, options = SAME_FLIGHT[name]
    if compiled:
        monkeypatch.setattr(recording_text, "COMPILED_FROM_BYTES", 0)
    result = read(content.replace("\n", "\r\n") if compiled else content, **options)
    flight = only_flight(result)
    assert (flight.tail_number, flight.started_at, flight.hours, result.issues) == ("T1", START, 1 / 6, [])
    [rpm] = [number for number, signal in enumerate(flight.signals) if "rpm" in signal.lower()]
    assert flight.moments[rpm, :2].tolist() == [2400, 0]


@pytest.mark.parametrize("airborne", ["IAS > 50", "'Indicated Airspeed (kt)' > 50"])
def test_either_name_of_a_g3x_signal_works_in_the_settings(airborne):
    settings = {"signals": ["RPM", "ias"], "ranges": {"Indicated Airspeed (kt)": [0, 200]}, "fatigue": ["RPM"]}
    flight = only_flight(read(G3X, "hums/f.csv", airborne=airborne, columns={"altitude": "AltP"}, **settings))
    assert (flight.signals, list(flight.fatigue), flight.units) == (["IAS", "E1 RPM"], ["E1 RPM"], {"IAS": "kt"})
    assert (flight.altitude_profile[0], flight.altitude_unit) == (3000, "ft")


@pytest.mark.parametrize("name", ["G3X", "SkyView", "CGR", "JPI", "X-Plane"])
def test_a_ground_run_is_skipped(name):
    content, options = SAME_FLIGHT[name]
    result = read(re.sub(r"\b(100|99)\b", "5", content).replace("2400", "1100"), **options)
    assert (result.status, result.reason[:12]) == ("skipped", "a ground run")


def test_each_session_of_a_skyview_is_a_flight_and_one_without_a_date_is_named():
    second = log("", SKYVIEW_ROW, START + timedelta(minutes=20))[1:]
    content = log(SKYVIEW_HEAD, SKYVIEW_ROW) + second + log("", NO_FIX_ROW)[1:]
    result = read(content, "hums/2024-03-09-N12AB-SN77-15.0-USER_LOG_DATA.csv")
    assert [(flight.tail_number, flight.hours) for flight in result.flights] == [("N12AB", 1 / 6)] * 2
    assert [(issue.line, "never has a date" in issue.message) for issue in result.issues] == [(124, True)]


def plain(start, **shape):
    return log("timestamp,RPM", "{t},2400", start, **shape)


SET_AFTER_FIVE_MINUTES = log("", "{t},2400", START + timedelta(minutes=5), rows=31)[1:]


@pytest.mark.parametrize(
    ("content", "name", "word"),
    [
        (plain(START - timedelta(weeks=1024)), "log_240304_235500.csv", "rollover"),
        (plain(START - timedelta(weeks=2048)), "download 2024-03-20.csv", "rollover"),
        (plain(datetime(2000, 1, 1)), "2024-03-04_2355.csv", "not set"),
        (plain(datetime(1970, 1, 1), rows=30) + SET_AFTER_FIVE_MINUTES, "f.csv", "set only here"),
        (plain(datetime(2019, 5, 5), rows=30) + SET_AFTER_FIVE_MINUTES, "log_240304_235500.csv", "set only here"),
        (plain(START - timedelta(weeks=1024), rows=30) + SET_AFTER_FIVE_MINUTES, "f.csv", "set only here"),
        (plain(START), "2021-03-04.csv", "the clock is believed"),
    ],
)
def test_a_wrong_clock_is_mended_where_the_file_shows_how(content, name, word):
    result = read(content, f"hums/T1/{name}")
    [issue], flight = result.issues, only_flight(result)
    assert (flight.started_at, flight.hours, word in issue.message) == (START, 1 / 6, True)


SINCE_BOOT = log(f"{STARTED}timestamp,RPM", "{s}000000,2400", counter=400)


@pytest.mark.parametrize(
    ("content", "word"),
    [
        (plain(datetime(2000, 1, 1)), "not set"),
        (plain(datetime(1980, 1, 6)), "not set"),
        (plain(START, step=600, rows=500), "would last 83 h"),
        (plain(START, step=86400), "usage/"),
        (log("date,tail,hours", "{t:%Y-%m-%d},A,2", step=86400), "usage/"),
        (log("timestamp,Flight Hours,torque", "{t},2,50", step=3 * 3600, rows=3), "usage/"),
        (log("timestamp,hours", "{unix},2", step=86400), "usage/"),
        (log("started_at,hours", "{t},2", step=86400), "usage/"),
        (log("timestamp,max_g", "{t},2", step=7200, rows=5), "usage/"),
        (log("date,tail,hours", "{t:%Y-%m-%d},A{n},2", rows=5), "usage/"),
        (log(f"{STARTED}timestamp,RPM", "{s},2400", counter=400_000_000, step=500), "counter_unit"),
        (SINCE_BOOT, "counter_unit"),
        (log(f"{STARTED}time,RPM", "{s},2400", step=100, rows=6000), "counter_unit"),
        (log(f"{STARTED}time,RPM", "{t:%S},2400"), "starts counting again"),
        (log("SW: 1.0, Date: 2018-06-05\nTime,RPM", "{t:%H:%M:%S},2400"), "no date"),
        (log("Date,Time,RPM", "{t:%Y-%m-%d,%H%M},2400", START.replace(hour=9), step=60), "without colons"),
        (log("timestamp,tail,RPM", "{t},Борт 07,2400").encode("cp1251"), "code page"),
        (b"ULog\x01\x12\x35\x01" + bytes(range(256)) * 9, "PX4 ULog"),
        (b"$U,N12345_*44\r\n$A,305,230*7F\r\n" + bytes(range(256)) * 9, "JPI"),
        (bytes(range(256)) * 9, "binary"),
        ('<?xml version="1.0"?>\n<gpx version="1.1">\n<time>2024-03-04</time></gpx>', "GPX"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_what_cannot_be_believed_is_refused_for_its_cause(content, word):
    result = read(content)
    assert (result.status, word in result.reason) == ("rejected", True), result.reason


def test_following_the_advice_gives_the_right_flight():
    assert only_flight(read(SINCE_BOOT, counter_unit="us")).hours == 1 / 6
    # It leaves alone the fleet's other files, whose counters are in seconds.
    assert only_flight(read(log(f"{STARTED}time,RPM", "{s},2400"), counter_unit="us")).hours == 1 / 6
    cyrillic = log("timestamp,tail,RPM", "{t},Борт 07,2400").encode("cp1251")
    assert only_flight(read(cyrillic, encoding="cp1251")).tail_number == "Борт 07"
    long = read(plain(START, step=600, rows=500), longest_flight_hours=90)
    assert (round(only_flight(long).hours), long.issues) == (83, [])
    unnamed = log("Session Time,Fix At,RPM", "{s},{t},2400")
    assert "[hums.columns]" in read(unnamed).reason
    assert only_flight(read(unnamed, columns={"timestamp": "Fix At"})).started_at == START


def test_a_recorder_that_runs_for_days_gives_its_flights_by_the_airborne_rule():
    times = pd.date_range("2024-03-04", periods=3 * 288, freq="5min")
    table = pd.DataFrame({"timestamp": times, "speed": np.where(times.hour == 9, 100, 0)})
    result = read(table.to_csv(index=False), airborne="speed > 50")
    assert [(flight.started_at.day, flight.hours) for flight in result.flights] == [(4, 1), (5, 1), (6, 1)]


def test_a_flight_with_an_unset_clock_does_not_take_the_others_with_it():
    result = read(plain(START) + plain(datetime(2000, 1, 1)))
    assert (only_flight(result).started_at, [(issue.line, issue.severity) for issue in result.issues]) == (
        START,
        [(64, "error")],
    )


def test_the_unit_of_a_signal_comes_before_ranges_and_expressions_only_if_it_is_set():
    celsius = log("timestamp,oil\n,°C", "{t},80")
    settings = {"ranges": {"oil": [0, 200]}, "derived": {"double": "2 * oil"}, "exceedances": {"hot": "oil > 100"}}
    as_written = only_flight(read(celsius, **settings))
    assert (as_written.moments[:, 0].tolist(), as_written.exceedances["hot"].count) == ([80, 160], 0)
    converted = only_flight(read(celsius, units={"OIL": "degF"}, **settings))
    assert (converted.moments[:, 0].round(9).tolist(), converted.exceedances["hot"].count) == ([176, 352], 1)
    assert converted.units == {"oil": "deg F", "double": "from deg F"}


@pytest.fixture
def installed_package(tmp_path, monkeypatch):
    """A package on the path, as pip would leave it."""
    (tmp_path / "acme_logs.py").write_text(
        "from resources.intake.recorders import Recorder\n"
        "ACME = Recorder(recognises=lambda opening: 'Stamp' in opening, roles={'timestamp': ['Stamp']}, in_utc=True,\n"
        "    decode=lambda data: data[4:][::-1] if data.startswith(b'ACME') else None)\n"
    )
    (tmp_path / "acme-1.2.dist-info").mkdir()
    (tmp_path / "acme-1.2.dist-info/METADATA").write_text("Name: acme\nVersion: 1.2\n")
    (tmp_path / "acme-1.2.dist-info/entry_points.txt").write_text("[fleetlife.recorders]\nacme = acme_logs:ACME\n")
    monkeypatch.syspath_prepend(tmp_path)
    caches = (recorders._entry_points, recorders.all_recorders, recording_roles._roles, recording_roles._score)
    for cache in caches:
        cache.cache_clear()
    yield tmp_path
    sys.modules.pop("acme_logs", None)
    for cache in caches:
        cache.cache_clear()


def test_another_package_adds_a_recorder(installed_package):
    flight = only_flight(read(b"ACME" + log("Stamp,RPM", "{t},2400").encode()[::-1], **DENVER))
    assert (flight.started_at, recorders.added_recorders()) == (START, ["acme 1.2"])


def test_a_broken_package_is_no_verdict_on_a_file(installed_package):
    (installed_package / "acme_logs.py").write_text("import not_installed\n")
    with pytest.raises(RuntimeError, match="the recorder acme"):
        read(plain(START))


@pytest.mark.parametrize(
    "case",
    [
        *("cgr-firmware-date", "elapsed-not-from-zero", "zulu-column", "skyview-gps-time-is-utc", "gps-week-rollover"),
        *("skyview", "g3x-signal-names", "split-clock-columns", "jpi-csv", "foreflight-track", "xplane-data"),
    ],
)
def test_the_shared_cases(cases, case):
    folder = cases / "records" / case
    settings = tomllib.loads((folder / "fleet.toml").read_text()) if (folder / "fleet.toml").exists() else {}
    file = max(path for path in (folder / "inbox/hums").rglob("*") if path.is_file())
    path = file.relative_to(folder / "inbox").as_posix()
    flight = only_flight(read(file.read_bytes(), path, settings.get("timezone", "UTC"), **settings.get("hums", {})))
    start = datetime(2024, 3, 4 if case == "jpi-csv" else 25, 14)
    assert (flight.tail_number, flight.started_at, flight.hours) == ("G-ABCD", start, 1 / 6)
