"""Recorder files: real ones, and a clean one damaged in each usual way."""

import gzip
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.support.archives import zipped
from tests.support.recordings import only_flight, read

START = datetime(2024, 3, 14, 23, 30)
LOAD = np.random.default_rng(0).gamma(2, 1, 61).round(3)
TIMES = [START + timedelta(minutes=n) for n in range(61)]
EXPECTED = [LOAD.mean(), LOAD.var(), stats.skew(LOAD), stats.kurtosis(LOAD)]


def text(header="timestamp,altitude,load", row="{t},{altitude},{load}", times=TIMES):
    rows = (
        row.format(t=t, s=60 * n, unix=int((t - datetime(1970, 1, 1)).total_seconds()), altitude=100 * n, load=LOAD[n])
        for n, t in enumerate(times)
    )
    return "\n".join([header, *rows]) + "\n"


def moments(flight, signal):
    return flight.moments[flight.signals.index(signal)]


CLEAN = text()
LINES = CLEAN.splitlines(keepends=True)
SAME_FLIGHT = {
    "clean": CLEAN,
    "utf-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "gzip": gzip.compress(CLEAN.encode()),
    "parquet": pd.DataFrame({"timestamp": TIMES, "altitude": 100 * np.arange(61), "load": LOAD}).to_parquet(),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "spaces": CLEAN.replace(",", "   "),
    "tabs and a trailing delimiter": CLEAN.replace(",", "\t").replace("\n", "\t\n"),
    "quoted": text('"Time Stamp", "ALT (ft)", " load "', '"{t}","{altitude}","{load}"'),
    "metadata and units": text("HUMS export, v2\nDate,2024-03-14\n\ntimestamp,altitude,load\nUTC,ft,g"),
    "a text column": text("timestamp,mode,Pressure_Altitude,load", "{t},CRUISE,{altitude},{load}"),
    "date and time apart": text("Date,Time,altitude,load", "{t:%d/%m/%Y},{t:%H:%M:%S},{altitude},{load}"),
    "a date that stays at midnight": text("Date,Time,altitude,load", "2024-03-14,{t:%H:%M:%S},{altitude},{load}"),
    "time of day past midnight": text("# date: 14 Mar 2024\ntime,altitude,load", "{t:%H:%M:%S},{altitude},{load}"),
    "elapsed": text("# start_time = 2024-03-14T23:30:00Z\nelapsed_s,altitude,load", "{s},{altitude},{load}"),
    "elapsed in ms": text("Start: 2024-03-15 00:30 +01:00\nTime (ms),altitude,load", "{s}000,{altitude},{load}"),
    "unix ms": text(row="{unix}000,{altitude},{load}"),
    "offset": text(row="{t:%Y-%m-%dT%H:%M:%S}.000+00:00,{altitude},{load}"),
    "a stated zone": text("Time zone: UTC+2\ntimestamp,altitude,load", times=[t + timedelta(hours=2) for t in TIMES]),
    "newest first": "".join([LINES[0], *LINES[:0:-1]]),
    "a cut last line": CLEAN + "2024-03-15 00:31:00,61",
    "NUL padding": CLEAN + "2024-03-15 00:31:00,6100,7" + "\0" * 500,
    "stray bytes": "".join([*LINES[:9], '\xff\xfe\x03"junk\n', *LINES[9:]]).encode("latin1"),
    "the header again": "".join([*LINES[:9], "\n", LINES[0], *LINES[9:]]),
    "blank before the fix": "".join([LINES[0], " , ,9\n" * 20, *LINES[1:]]),
    "a clock not yet set": "".join([LINES[0], "1980-01-06 00:00:00,0,9\n1980-01-06 00:00:01,0,9\n", *LINES[1:]]),
}


@pytest.mark.parametrize("name", SAME_FLIGHT)
def test_an_ordinary_file_reads_as_the_clean_one(name):
    flight = only_flight(read(SAME_FLIGHT[name]))
    assert (flight.tail_number, flight.started_at, flight.hours, len(flight.signals)) == ("T1", START, 1, 2)
    np.testing.assert_allclose(moments(flight, "load"), EXPECTED)
    assert flight.altitude_profile[-1] == pytest.approx(5900, rel=0.02)


def test_what_is_left_out_is_named_by_line():
    assert [issue.line for issue in read(SAME_FLIGHT["stray bytes"]).issues] == [10]
    assert [issue.line for issue in read(SAME_FLIGHT["a cut last line"]).issues] == [63]
    assert [issue.line for issue in read(CLEAN.replace(f",{LOAD[5]}\n", ",oops\n")).issues] == [7]
    assert not read(SAME_FLIGHT["blank before the fix"]).issues


@pytest.mark.parametrize("mark", ["", "NaN", "---", "#N/A", "-9999", "inf", "3.4e38"])
def test_missing_sensor_marks(mark):
    result = read(CLEAN.replace(f",500,{LOAD[5]}\n", f",500,{mark}\n"))
    assert moments(only_flight(result), "load")[0] == pytest.approx(np.delete(LOAD, 5).mean())
    assert not result.issues


def test_several_flights_in_one_file():
    later = [t + timedelta(hours=3) for t in TIMES]
    result = read(CLEAN + text(times=later))
    assert [(flight.started_at, flight.hours) for flight in result.flights] == [(START, 1), (later[0], 1)]
    both = text("timestamp,tail,load", "{t},A,{load}") + text("timestamp,tail,load", "{t},B,{load}")
    assert [(flight.tail_number, flight.hours) for flight in read(both).flights] == [("A", 1), ("B", 1)]


def test_a_local_clock_that_goes_back_an_hour_in_autumn():
    utc = pd.date_range("2024-10-27 00:30", periods=61, freq="min", tz="UTC")
    flight = only_flight(
        read(text(times=list(utc.tz_convert("Europe/Rome").tz_localize(None))), timezone="Europe/Rome")
    )
    assert (flight.started_at, flight.hours) == (datetime(2024, 10, 27, 0, 30), 1)


def test_uneven_sampling_is_weighted_by_time():
    seconds = np.r_[np.arange(0, 100, 0.1), np.arange(100, 1001, 10)]
    table = pd.DataFrame(
        {"timestamp": START + pd.to_timedelta(seconds.round(1), unit="s"), "load": np.where(seconds < 100, 5.0, 1.0)}
    )
    assert moments(only_flight(read(table.to_csv(index=False))), "load")[0] == pytest.approx(1.4, abs=0.01)


@pytest.mark.parametrize(
    ("content", "path", "options"),
    [
        (text("timestamp,Tail No,load", "{t},007,{load}"), "hums/X/f.csv", {}),
        (text("# Aircraft: Trainer\n# Tail number: 007\ntimestamp,altitude,load"), "hums/X/f.csv", {}),
        (CLEAN, "hums/2024/ac007_f.csv", {"tail_pattern": r"^ac(\d+)_"}),
        (text('#info, system_id="25B"\ntimestamp,altitude,load'), "hums/f.csv", {"recorders": {"25b": "007"}}),
        (CLEAN, "hums/007/2024/f.csv", {}),
        (zipped({"../../007/f.csv": CLEAN}), "hums/all.zip", {}),
    ],
)
def test_where_the_tail_comes_from(content, path, options):
    assert only_flight(read(content, path, **options)).tail_number == "007"


def test_settings_select_bound_and_derive_signals():
    flight = only_flight(
        read(CLEAN, signals=["LOAD"], ranges={"load": [0, 3]}, derived={"work": "load * altitude", "absent": "x + 1"})
    )
    kept = LOAD <= 3
    assert flight.signals == ["load", "work"]
    np.testing.assert_allclose(flight.moments[:, 0], [LOAD[kept].mean(), (LOAD * 100 * np.arange(61))[kept].mean()])
    assert flight.altitude_profile is not None


def test_an_airborne_rule_sets_the_hours_and_the_samples():
    flight = only_flight(read(CLEAN, airborne="altitude >= 1000 and altitude < 4000"))
    assert (flight.started_at, flight.hours) == (TIMES[10], 0.5)
    assert moments(flight, "load")[0] == pytest.approx(LOAD[10:40].mean())
    assert read(CLEAN, airborne="altitude > 9000").status == "skipped"


@pytest.mark.parametrize(
    ("content", "path", "line", "word"),
    [
        (text("when,altitude,load"), "hums/T1/f.csv", 1, "[hums.columns]"),
        (CLEAN, "hums/f.csv", 1, "which aircraft"),
        (text(row="day {s},{altitude},{load}"), "hums/T1/f.csv", 2, "is no time"),
        (text(row="{t},{altitude},{load},5"), "hums/T1/f.csv", 2, "4 fields"),
        (text("time,altitude,load", "{s},{altitude},{load}"), "hums/T1/f.csv", 1, "# start:"),
        (text(row="03/04/2024 {t:%H:%M},{altitude},{load}"), "hums/T1/f.csv", 2, "date_order"),
        (CLEAN + text("timestamp,load,altitude"), "hums/T1/f.csv", 63, "columns change"),
    ],
)
def test_a_bad_recording_names_line_and_cause(content, path, line, word):
    result = read(content, path)
    assert (result.status, result.issues[0].line) == ("rejected", line)
    assert word in result.reason


def test_an_archives_good_flights_stand_without_its_bad_one():
    result = read(zipped({"a.csv": CLEAN, "b.csv": "nonsense"}), "hums/T1/march.zip")
    assert len(result.flights) == 1
    assert [(issue.severity, issue.message[:9]) for issue in result.issues] == [("error", "in b.csv:")]


@pytest.mark.parametrize("name", SAME_FLIGHT)
def test_random_damage_never_crashes_the_reader(name, rng):
    data = SAME_FLIGHT[name] if isinstance(SAME_FLIGHT[name], bytes) else SAME_FLIGHT[name].encode()
    for _ in range(25):
        damaged = np.frombuffer(data, np.uint8)[: rng.choice([len(data), rng.integers(1, len(data))])].copy()
        damaged[rng.integers(len(damaged), size=4)] = rng.choice([*b'\0",\n-:9e', rng.integers(256)], 4)
        result = read(damaged.tobytes())
        assert result.flights or result.reason


@pytest.mark.parametrize(
    ("name", "start", "end", "altitude"),
    [
        ("avidyne-sr22-datewrap-Engine_050911_233509_out.log", "2005-09-11 23:35:06", "2005-09-12 01:22:42", False),
        ("avidyne-sr22tn-Engine_120313_184105_out.log", "2012-03-13 18:41:00", "2012-03-13 22:45:36", True),
    ],
)
def test_real_avidyne_logs(public_data, name, start, end, altitude):
    path = public_data / "avidyne" / name
    result = read(path.read_bytes(), f"hums/N1/{name}", timezone="America/Chicago")
    flight, table = only_flight(result), pd.read_csv(path, skiprows=2)
    assert (str(flight.started_at), str(flight.ended_at), flight.altitude_profile is not None) == (start, end, altitude)
    # The first row is the engine unit's power-up, with every sensor at its floor.
    assert moments(flight, "OILT")[:2] == pytest.approx([table["OILT"][1:].mean(), table["OILT"][1:].var(ddof=0)])
    assert ("AMPB" in flight.signals, result.issues) == (altitude, [])


def test_every_signal_of_the_real_garmin_flights_agrees_with_pandas(public_data):
    results = {path: read(path.read_bytes(), f"hums/N1/{path.name}") for path in (public_data / "garmin").iterdir()}
    assert sorted(outcome.status for outcome in results.values()) == ["loaded"] * 3 + ["skipped"] * 4
    for path, result in ((path, result) for path, result in results.items() if result.flights):
        table = pd.read_csv(path, skiprows=2, skipinitialspace=True, low_memory=False).dropna(subset="Lcl Time")
        whole = table if "TEST1" in path.name else table[:-1]
        expected = whole.select_dtypes("number").replace(-999, np.nan).mean().dropna()
        flight = only_flight(result)
        assert (flight.signals, result.issues) == (expected.index.tolist(), [])
        np.testing.assert_allclose(flight.moments[:, 0], expected, atol=1e-9)


@pytest.mark.parametrize("negative", ["({load})", "{load}-", "−{load}"])
def test_other_ways_to_write_a_minus(negative):
    assert moments(only_flight(read(text(row="{t},{altitude}," + negative))), "load")[0] == pytest.approx(-LOAD.mean())


def test_signals_with_short_names_are_not_taken_for_the_clock_or_the_tail():
    flight = only_flight(read(text("timestamp,T,AC", "{t},{altitude},{load}")))
    assert (flight.tail_number, flight.signals) == ("T1", ["T", "AC"])


def test_a_clock_that_is_set_back_in_flight_is_named():
    [issue] = read(text(times=[*TIMES[:30], *(t - timedelta(minutes=10) for t in TIMES[30:])])).issues
    assert (issue.line, "steps back 540 s" in issue.message) == (31, True)


def test_samples_with_a_date_and_no_time_are_rejected_not_skipped():
    result = read(text("date,altitude,load", "2024-03-14,{altitude},{load}"))
    assert (result.status, "every sample the same time" in result.reason) == ("rejected", True)
