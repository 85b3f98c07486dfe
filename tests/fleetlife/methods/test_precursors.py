"""The precursors method, through its notebook model."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fleetlife.methods.precursors.calibration import Moments
from fleetlife.methods.precursors.departures import gather_feeds
from fleetlife.methods.precursors.forecaster import _reshaped
from fleetlife.methods.precursors.notebook import PrecursorModel
from fleetlife.methods.precursors.timeline import seconds
from tests.support.precursors import Signs, moment, simulate

pytestmark = pytest.mark.slow
DAY = pd.Timedelta(days=1)
# Failures come at random, 0.01 a day. Eight in ten send a message 3 days before; false ones come as often.
PLAIN = Signs(code="E1", lead=3, spread=0.01, shown=0.8, false_a_year=2.92, life_days=100, shape=1)


@pytest.fixture(scope="module")
def records():
    return simulate({"P": PLAIN}, tails=200, other_codes=5)


@pytest.fixture(scope="module")
def model(records):
    return PrecursorModel().fit(*records.of("P"))


def probe(model, records, days_ago, days, silent_days=0):
    """The risk of a part that has had the message that long ago, or never."""
    now = moment(730 + silent_days)
    stays = pd.DataFrame({"tail_number": ["T000"], "installed_at": moment(680), "removed_at": None, "failed": False})
    events = records.events.query("code != 'E1'")
    if days_ago is not None:
        seen = pd.DataFrame({"tail_number": ["T000"], "occurred_at": now - days_ago * DAY, "code": "E1"})
        events = pd.concat([events, seen])
    return 1 - model.applied_to(stays, events, as_of=now).survival(days).to_numpy()[0]


def test_only_the_true_code_is_kept(model):
    assert model.summary()["name"].tolist() == ["message E1"]
    assert model.summary()["median_lead_days"][0] == pytest.approx(3, abs=0.1)


def test_risks_are_those_of_bayes_rule(model, records):
    assert probe(model, records, 0, [2, 4]) == pytest.approx([0.004, 0.5], abs=0.08)
    assert probe(model, records, 2, [2]) == pytest.approx(0.5, abs=0.08)
    assert probe(model, records, None, [2]) == pytest.approx(0.004, abs=0.003)


def test_a_message_that_came_to_nothing_is_forgotten(model, records):
    assert probe(model, records, 6, [7]) == pytest.approx(probe(model, records, None, [7]), abs=0.02)


def test_beyond_its_reach_the_rate_is_the_life_models(model, records):
    warned, quiet = (np.diff(np.log1p(-probe(model, records, ago, [100, 150]))) for ago in (0, None))
    assert warned == pytest.approx(quiet)


def test_a_log_that_has_stopped_is_no_sign_of_health(model, records):
    assert probe(model, records, None, [2], silent_days=20) == pytest.approx(0.02, abs=0.006)


def test_a_message_on_the_day_of_fitting_is_the_old_parts(model, records):
    stays = pd.DataFrame({"tail_number": ["T000"], "installed_at": moment(729), "removed_at": None, "failed": False})
    seen = pd.DataFrame({"tail_number": ["T000"], "occurred_at": moment(729.5), "code": "E1"})
    assert model.applied_to(stays, seen).alerts().empty


def test_a_forecast_sees_nothing_later(model, records):
    cut = model.applied_to(*records.of("P"), as_of=moment(400))
    pd.testing.assert_frame_equal(model.survival([2, 30], at=moment(400)), cut.survival([2, 30]))


def test_the_order_of_the_rows_does_not_matter(model, records):
    shuffled = PrecursorModel().fit(*(rows.sample(frac=1, random_state=0) for rows in (records.stays, records.events)))
    pd.testing.assert_frame_equal(shuffled.remaining_life(), model.remaining_life(), check_exact=True)


def test_alerts_and_the_plot(model, records):
    warnings = model.alerts().query("level == 'warning'")
    assert len(warnings) == pytest.approx((records.events["code"] == "E1").sum(), rel=0.15)
    assert [text.get_text() for text in model.plot().get_legend().get_texts()] == ["message E1"]


@pytest.mark.parametrize("seed", range(3))
def test_a_fleet_without_precursors_keeps_its_life_model(seed):
    found = PrecursorModel().fit(*simulate({"P": Signs()}, seed, tails=20, readings_a_day=1).of("P"))
    assert found.summary().empty
    assert found.alerts().empty


def test_a_talkative_aircraft_with_short_lives_is_no_precursor():
    short = simulate({"P": Signs(life_days=30)}, tails=3, other_codes=0).stays
    others = simulate({"P": Signs(life_days=400)}, seed=1, tails=30, other_codes=0).stays
    stays = pd.concat([short, others.assign(tail_number="X" + others["tail_number"])]).drop(columns="serial_number")
    rng = np.random.default_rng(0)
    events = pd.DataFrame({"tail_number": rng.choice(short["tail_number"].unique(), 500), "code": "E1"})
    assert PrecursorModel().fit(stays, events.assign(occurred_at=moment(rng.uniform(0, 730, 500)))).summary().empty


def test_a_code_without_a_position_is_matched_to_one():
    both = simulate({"LH": replace(PLAIN, code="L"), "RH": replace(PLAIN, code="R")}, tails=10, other_codes=3)
    found = PrecursorModel().fit(both.stays.drop(columns="part_number"), both.events).summary()
    assert dict(zip(found["name"], found["position"], strict=True)) == {"message L": "LH", "message R": "RH"}


def test_a_code_that_always_comes_warns_by_coming_faster():
    fleet = simulate({"P": replace(PLAIN, repeats_a_day=8, false_a_year=0)}, tails=8, other_codes=0)
    rng = np.random.default_rng(0)
    chatter = {"tail_number": rng.choice(fleet.stays["tail_number"].unique(), 15_000), "code": "E1"}
    events = pd.concat([fleet.events, pd.DataFrame(chatter).assign(occurred_at=moment(rng.uniform(0, 730, 15_000)))])
    scores = PrecursorModel().fit(fleet.stays, events).scores()
    assert scores["precursors"][2] < 0.7 * scores["age"][2]


@pytest.mark.parametrize(
    ("change", "gradual"),
    [
        (lambda day: day / 20, True),
        (lambda day: np.maximum(day - 75, 0) ** 2 / 4, True),
        (lambda day: 6.0 * (day > 90), False),
    ],
)
def test_drifts_and_ramps_are_left_to_the_trend_methods(change, gradual):
    day = np.tile(np.arange(100), 30)
    readings = pd.DataFrame({"part_number": "P", "place": np.arange(30).repeat(100), "indicator": "x", "readings": 1})
    readings = readings.assign(measured_at=moment(day), value=change(day) + np.random.default_rng(0).normal(size=3000))
    [feed] = gather_feeds(pd.DataFrame(), readings, int(seconds(moment(100)))).own["P"]
    assert feed.gradual == gradual


def test_a_censored_moment_allows_only_later_removals():
    moments = Moments(*np.zeros((3, 3)), days_left=np.array([1.5, 1.5, 9]), failed=np.array([True, False, True]))
    assert moments.possible(np.array([0, 1, 2, 4])).tolist() == [[0, 1, 0, 0], [0, 0.5, 1, 1], [0, 0, 0, 1]]


def test_reshaping_keeps_each_paths_later_hazard():
    paths = np.exp(-np.outer([0.1, 0.2], np.arange(4)))[None]
    hazard = -np.diff(np.log(_reshaped(paths, kept=np.array([[0.5, 1]]), added=np.array([[0, 1.0]]))))
    assert hazard[0] == pytest.approx(np.array([[0.05, 1.1, 0.1], [0.1, 1.2, 0.2]]))


@pytest.mark.parametrize(
    ("stays", "events", "message"),
    [
        ({"failed": "Censored"}, {}, "'failed'"),
        ({"installed_at": "soon"}, {}, "'installed_at' must hold dates.*'soon'"),
        ({"removed_at": "1999-01-01"}, {}, "'removed_at' is before installed_at"),
        ({"removed_at": None}, {}, "'removed_at' is blank for a failure"),
        ({}, {"occurred_at": 5}, "'occurred_at' must hold dates or times, not numbers"),
        ({}, {"code": None}, "'code' must be filled"),
        ({}, {"tail_number": "OTHER"}, "'tail_number' of the events names none"),
    ],
)
def test_bad_input_names_its_column(records, stays, events, message):
    with pytest.raises(ValueError, match=message):
        PrecursorModel().fit(records.stays.assign(**stays), records.events.assign(**events))
