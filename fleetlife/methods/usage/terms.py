"""The terms that a wear index is made of, and how likely each is before any removal is seen."""

from collections.abc import Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from fleetlife.arrays import Bools, Floats, Ints
from fleetlife.history import Feature, Flights
from fleetlife.identifiers import folded
from fleetlife.methods.usage.features import candidate_features

HOURS, FLIGHTS = -1, -2
_LEAST_DRIFT = 0.2  # mean over sd of a flight's increment
_FLIGHTS_TO_JUDGE_AN_AIRCRAFT = 100
# Wear follows how large and how lively a load is far more often than the shape of its histogram. Others weigh 1.
_MEASURE_WEIGHTS = {"skewness": 0.1, "kurtosis": 0.1, "minimum": 0.15, "maximum": 0.15, "travel": 0.4}
_DECLARED_SHARE = 0.5  # of the features' prior mass, for signals that the settings define
_NAMED_SHARE = 0.95  # for those that the part's `drivers` name


@dataclass(frozen=True)
class Terms:
    """A term adds (value / scale)^power a flight, × hours for a moment. `feature` may also be `HOURS` or `FLIGHTS`."""

    feature: Ints
    power: Floats
    scale: Floats

    @classmethod
    def plain(cls, features: Ints) -> "Terms":
        """The cumulative features themselves."""
        return cls(features, np.ones(len(features)), np.ones(len(features)))

    def names(self, flights: Flights) -> list[tuple[str | None, str]]:
        """Signal and measure; plain hours and flights have no signal."""
        plain = {HOURS: (None, "hours"), FLIGHTS: (None, "flights")}
        return [plain[feature] if feature < 0 else flights.features[feature] for feature in self.feature.tolist()]

    def __getitem__(self, which: Ints) -> "Terms":
        return Terms(self.feature[which], self.power[which], self.scale[which])

    def beside(self, other: "Terms") -> "Terms":
        return Terms(np.r_[self.feature, other.feature], np.r_[self.power, other.power], np.r_[self.scale, other.scale])

    def increments(self, flights: Flights) -> Floats:
        """(flights, terms). Gaps are filled after the power is taken, as the power of a usual value is too small."""
        increments = np.where(self.feature == HOURS, flights.hours[:, None], 1.0) / self.scale
        measured = np.flatnonzero(self.feature >= 0)
        features, powers = self.feature[measured], self.power[measured]
        values = np.take(flights.moments, features, axis=1) / self.scale[measured]
        np.power(np.maximum(values, 0), powers, out=values, where=powers != 1)
        increments[:, measured] = flights.filled(values * flights.exposure(features))
        return increments


CLOCKS = Terms.plain(np.array([HOURS, FLIGHTS]))


@dataclass(frozen=True)
class SteadyFeatures:
    """The features that could be wear.

    Wear builds up on every aircraft. A sum that only wanders, or runs backwards on some aircraft, can fit a few
    removals by luck, and would then forecast that parts never wear out.
    """

    terms: Terms  # each feature, scaled so that it rises and its usual value is 1
    one_sign: Bools  # only these can be raised to a power


# They are the same for every part number and every fold of a cross-validation.
_STEADY: WeakKeyDictionary[Flights, SteadyFeatures] = WeakKeyDictionary()


def steady_features(flights: Flights) -> SteadyFeatures:
    if flights not in _STEADY:
        increments = flights.all_increments
        mean = increments.mean(axis=0)
        well_recorded = flights.by_tail.sum(axis=1) >= _FLIGHTS_TO_JUDGE_AN_AIRCRAFT
        never_falls = (increments * np.sign(mean) >= 0).mean(axis=0)
        # Rare, large damage has little drift, but it cannot wander.
        steady = (np.abs(mean) > _LEAST_DRIFT * increments.std(axis=0)) | ((never_falls == 1) & (mean != 0))
        steady &= (flights.hourly_rates(increments)[well_recorded] * mean >= 0).all(axis=0)
        features = np.intersect1d(np.flatnonzero(steady), candidate_features(flights))
        usual = (mean / np.where(flights.hourly, flights.hours.mean(), 1))[features]
        _STEADY[flights] = SteadyFeatures(Terms(features, np.ones(len(features)), usual), never_falls[features] >= 0.95)
    return _STEADY[flights]


def names_feature(driver: str, feature: Feature) -> bool:
    """Whether an entry of `drivers` means this feature: its signal, or words like "variance of roll_rate"."""
    signal, measure = feature
    return folded(driver) in (folded(signal), folded(f"{measure} of {signal}"))


def _favouring(shares: Floats, favoured: Floats, share: float) -> Floats:
    return shares if not favoured.any() else (1 - share) * shares + share * favoured / favoured.sum()


def feature_shares(flights: Flights, features: Ints, drivers: Sequence[str]) -> tuple[Floats, bool]:
    """Each feature's share of the features' prior mass, and whether `drivers` names any of them."""
    names = [flights.features[feature] for feature in features]
    weight = np.array([_MEASURE_WEIGHTS.get(measure, 1.0) for _, measure in names])
    declared = np.array([signal in flights.declared for signal, _ in names], dtype=bool)
    named = np.array([any(names_feature(driver, name) for driver in drivers) for name in names], dtype=bool)
    shares = _favouring(weight / weight.sum(), weight * declared, _DECLARED_SHARE)
    return _favouring(shares, weight * named, _NAMED_SHARE), bool(named.any())
