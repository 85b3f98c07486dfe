"""The tables that `PrecursorModel` takes."""

import numpy as np
import pandas as pd
import pytest

from fleetlife import LifeModel, PrecursorModel

FITTED, DAYS = pd.Timestamp("2024-01-01"), np.arange(20, 140, 4)
OFF = FITTED + pd.to_timedelta(DAYS, unit="D")
TAILS = [f"G-A{number}" for number in range(32)]
STAYS = pd.DataFrame({"tail_number": TAILS, "position": "LH", "installed_at": FITTED, "removed_at": [*OFF, None, None]})
STAYS["failed"] = STAYS["removed_at"].notna()
# A day before each failure, and just now on the first aircraft whose part is still on.
EVENTS = pd.DataFrame({"tail_number": TAILS[:31], "occurred_at": [*(OFF - pd.Timedelta(days=1)), OFF[-1]]})
EVENTS = EVENTS.assign(position="LH", code="E42")


@pytest.fixture(scope="module")
def model():
    return PrecursorModel().fit(STAYS, EVENTS)


def test_a_message_reaches_its_part_however_the_tail_and_position_are_spelt(model):
    events = EVENTS.assign(tail_number=[*TAILS[:30], "ga30 "], position=["LH"] * 30 + ["lh"])
    survival = model.applied_to(STAYS, events).survival(2)
    pd.testing.assert_frame_equal(survival, model.survival(2))
    assert survival[2].iloc[0] < 0.5


def test_a_part_far_older_than_any_that_failed_is_not_taken_as_safe():
    later, chatter = FITTED + pd.Timedelta(days=2500), EVENTS[:1]
    model = PrecursorModel().fit(STAYS, chatter).applied_to(STAYS, chatter, as_of=later)
    lives = pd.DataFrame({"days": [*DAYS, 136, 136], "failed": STAYS["failed"]})
    by_age = LifeModel().fit(lives, "days").survival(2500.2, given=2500).item()
    assert model.survival(0.2).to_numpy() == pytest.approx(by_age, abs=0.02)
    assert by_age < 0.8


def test_bad_input_is_named(model):
    with pytest.raises(ValueError, match=r"'installed_at' has serial 'G-A0' fitted at .* while it was still on"):
        PrecursorModel().fit(pd.concat([STAYS.assign(serial_number=TAILS)] * 2), EVENTS)
    with pytest.raises(ValueError, match="'days' cannot be a covariate"):
        PrecursorModel().fit(STAYS.assign(days=1), EVENTS, covariates="days")
    with pytest.raises(ValueError, match="days must be plain numbers"):
        model.survival(pd.to_timedelta([2], unit="D"))
