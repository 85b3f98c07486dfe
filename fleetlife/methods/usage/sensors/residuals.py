"""What the mission types leave unexplained in each signal, and which signals are to blame for a step in it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Bools, Floats, Ints
from fleetlife.flying.channels import Channels
from fleetlife.history import Flights
from fleetlife.methods.usage.sensors.steps import MAD_TO_SD, median, robust_mean, wander

# Flying may truly become this much harder or gentler within a mission type, in sds of one flight.
_REAL_DRIFT = 0.3
# An aircraft may also come to fly like another. Where mission types are known, they show most of that already.
_LIKE_ANOTHER_AIRCRAFT = {True: 0.5, False: 2.0}
_WANDER_IN_A_STEP = 5  # the search picks a wandering signal's highest season, which is far from its others
_LEAST_EVIDENCE = 14.0  # chi-square, for each signal blamed
_LEAST_MOVE = 3.0  # z, for a signal to be a suspect
_FEWEST_FLIGHTS_OF_AN_AIRCRAFT = 15
_MOST_MOVES = 6000  # enough to learn the noise from


class Residuals:
    """`values` are each channel less its median on that mission type, in sds of the noise between flights."""

    def __init__(self, flights: Flights) -> None:
        self.flights, self.channels = flights, Channels.of(flights)
        self.own = [np.flatnonzero(flights.tail == tail) for tail in np.unique(flights.tail)]
        types, mission = np.unique(flights.mission, return_inverse=True)
        self.expected = np.array([median(self.channels.values[mission == kind]) for kind in range(len(types))])[mission]
        unexplained = self.channels.values - self.expected

        # Differences between successive flights show the noise, whatever steps there are.
        stride = len(unexplained) // _MOST_MOVES + 1
        earlier, later = (np.concatenate([own[ends][::stride] for own in self.own]) for ends in (np.s_[:-1], np.s_[1:]))
        moves = (unexplained[later] - unexplained[earlier]) / np.sqrt(2)
        sizes = np.abs(moves)
        usual_size = median(np.where(sizes > 0, sizes, np.nan))
        moves = np.nan_to_num(np.clip(moves, -6 * usual_size, 6 * usual_size))
        squares = (moves**2).sum(axis=0)
        self.noise = np.where(squares > 0, np.sqrt(squares / np.maximum((moves != 0).sum(axis=0), 1)), np.nan)
        self.values = unexplained / self.noise
        correlation = moves.T @ moves / (np.sqrt(np.outer(squares, squares)) + 1e-300)
        doubt = min(0.02 + len(squares) / max(len(moves), 1), 1)  # of so many correlations, from so few flights
        self.correlation = (1 - doubt) * correlation + np.diag(1 - (1 - doubt) * np.diag(correlation))
        self.aircraft_levels = np.array([median(self.values[own]) for own in self.own])

    def between_aircraft(self, but: int) -> Floats:
        """The covariance of a change by which one aircraft comes to fly like another."""
        counted = [len(own) >= _FEWEST_FLIGHTS_OF_AN_AIRCRAFT and place != but for place, own in enumerate(self.own)]
        levels = self.aircraft_levels[counted] - median(self.aircraft_levels[counted])
        limit = 3 * MAD_TO_SD * median(np.abs(levels))
        levels = np.clip(levels, -limit, limit)
        has_types = len(np.unique(self.flights.mission)) > 1
        return _LIKE_ANOTHER_AIRCRAFT[has_types] * levels.T @ levels / max(len(levels) - 1, 1)


@dataclass(frozen=True)
class Shift:
    """How far every channel moved in a step, and the covariance of such a move where all sensors are sound."""

    size: Floats
    covariance: Floats
    known: Bools  # channels with values on both sides

    @classmethod
    def of(cls, values: Floats, inside: Bools, block: int, correlation: Floats, real: Floats | float) -> "Shift":
        counts = np.array([np.isfinite(values[part]).sum(axis=0) for part in (inside, ~inside)])
        sampling = np.sqrt((1 / np.maximum(counts, 1)).sum(axis=0))
        covariance = correlation * (np.outer(sampling, sampling) + _REAL_DRIFT**2) + real
        covariance += np.diag(_WANDER_IN_A_STEP * wander(values, inside, block))
        return cls(robust_mean(values[inside]) - robust_mean(values[~inside]), covariance, counts.min(axis=0) > 0)

    def surprise(self, channels: Bools) -> float:
        """The chi-square of those channels' move."""
        size = self.size[channels]
        return float(size @ np.linalg.solve(self.covariance[np.ix_(channels, channels)], size))

    def unexplained(self, channels: Ints, witnesses: Bools) -> tuple[Floats, Floats]:
        """What the witnesses' move leaves of the channels' move, and its covariance."""
        shared = self.covariance[np.ix_(witnesses, channels)]
        slopes = np.linalg.solve(self.covariance[np.ix_(witnesses, witnesses)], shared)
        left = self.covariance[np.ix_(channels, channels)] - shared.T @ slopes
        return self.size[channels] - self.size[witnesses] @ slopes, left

    def evidence(self, suspects: Bools, sound: Bools) -> float:
        """The chi-square of what the other sound channels leave unexplained in the suspects."""
        size, covariance = self.unexplained(np.flatnonzero(suspects), sound & ~suspects)
        return float(size @ np.linalg.solve(covariance, size))


def blame(shift: Shift, signal: np.ndarray, sound: Bools, twins: Sequence[tuple[str, str]]) -> set[str]:
    """The signals whose move the others do not explain. `signal` names each channel; `sound` ones may testify.

    Signals that moved together explain each other, and may still all be wrong, as when left and right change their
    unit on one day. So twins are also tried as one, and any group is blamed if the signals that stayed should have
    moved with it.
    """
    sound, blamed = sound & shift.known, set[str]()
    moved = np.abs(shift.size) > _LEAST_MOVE * np.sqrt(np.diag(shift.covariance))
    while suspects := sorted(set(signal[sound & moved])):
        groups = [(name,) for name in suspects] + [pair for pair in twins if set(pair) <= set(suspects)]
        cases = {
            group: shift.evidence(sound & np.isin(signal, group), sound) - _LEAST_EVIDENCE * len(group)
            for group in groups
        }
        together = sound & np.isin(signal, suspects)
        cases.setdefault(tuple(suspects), shift.evidence(together, sound) - shift.surprise(together) - _LEAST_EVIDENCE)
        worst = max(cases, key=cases.__getitem__)
        if cases[worst] <= 0:
            break
        blamed |= set(worst)
        sound = sound & ~np.isin(signal, worst)
    return blamed
