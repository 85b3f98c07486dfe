"""Mission types: a self-organising map of altitude profiles (Baldo et al. 2025, section 5.2.2)."""

from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Floats, Ints

FLIGHTS_A_TYPE = 30
UNMAPPED = -1
_MOST_TRAINING_FLIGHTS = 4000
_UPDATES = 30_000
_TUNING_WIDTHS, _TUNING_RATES = (0.5, 1, 1.5), (0.1, 0.4, 0.8)  # widths are multiples of the usual sigma
_TUNING_FLIGHTS_A_TYPE, _TUNING_EPOCHS = 4, 4


@dataclass(frozen=True)
class MissionMap:
    """`weights` has shape (rows, columns, points). Mission type = row × columns + column."""

    weights: Floats
    altitude_scale: float
    quantisation_error: float
    topographic_error: float
    usual_distance: float  # 99% of the training flights lie this near their type

    @property
    def types(self) -> int:
        return self.weights.shape[0] * self.weights.shape[1]

    def altitudes(self) -> Floats:
        """Each type's profile, in the unit of the recordings."""
        return np.sinh(self.weights.reshape(self.types, -1)) * self.altitude_scale

    def classify(self, profiles: Floats) -> tuple[Ints, Floats]:
        """Each flight's type and its distance from it; `UNMAPPED` and NaN for a flight without a profile."""
        known = np.isfinite(profiles).all(axis=1)
        scaled = _scaled(np.where(np.isfinite(profiles), profiles, 0), self.altitude_scale)
        cells = self.weights.reshape(self.types, -1)
        nearest = np.argmin((cells**2).sum(axis=1) - 2 * scaled @ cells.T, axis=1)
        distance = np.linalg.norm(scaled - cells[nearest], axis=1)
        return np.where(known, nearest, UNMAPPED), np.where(known, distance, np.nan)

    def neighbours(self) -> Ints:
        """For each type, all types from the most alike to the least, itself first."""
        cells = self.weights.reshape(self.types, -1)
        distance = np.linalg.norm(cells[:, None] - cells[None], axis=-1) - np.eye(self.types)
        return np.argsort(distance, axis=1, kind="stable")


def _scaled(profiles: Floats, altitude_scale: float) -> Floats:
    # Linear near the ground and logarithmic aloft, so that high cruises do not take the whole map.
    return np.arcsinh(profiles / altitude_scale)


def training_count(flights: int) -> int:
    """How many of the earliest flights train a costly fit.

    The count moves in jumps, so the fit stays the same from night to night and still depends on the data alone:
    it grows by a quarter up to about 3,000 flights, and doubles from there.
    """
    count = min(flights, 32)
    while (larger := count * 2 if count > 3000 else count + max(count // 4, 1)) <= flights:
        count = larger
    return count


def map_side(flights: int) -> int:
    """The paper's 10 × 10 from about 3,000 flights, and about 30 flights a type below that."""
    return int(np.clip(round(np.sqrt(flights / FLIGHTS_A_TYPE)), 2 if flights >= 8 else 1, 10))


def _evenly(profiles: Floats, most: int) -> Floats:
    """At most so many of the profiles that are whole, spread evenly over them."""
    whole = profiles[np.isfinite(profiles).all(axis=1)]
    if not len(whole):
        raise ValueError("a mission map needs at least one altitude profile")
    return whole[np.linspace(0, len(whole) - 1, min(len(whole), most)).astype(int)]


def _trained(profiles: Floats, side: int, sigma: float, learning_rate: float, epochs: int, seed: int) -> MissionMap:
    from minisom import MiniSom

    altitude_scale = float(np.median(np.abs(profiles))) or 1.0
    data = _scaled(profiles, altitude_scale)
    som = MiniSom(
        side,
        side,
        data.shape[1],
        sigma=sigma,
        learning_rate=learning_rate,
        decay_function="linear_decay_to_zero",
        random_seed=seed,
    )
    som.get_weights()[:] = _principal_plane(data, side)
    som.train(data, epochs, random_order=True, use_epochs=True)
    distance = np.linalg.norm(data - som.quantization(data), axis=1)
    return MissionMap(
        som.get_weights(),
        altitude_scale,
        quantisation_error=float(distance.mean()),
        topographic_error=float(som.topographic_error(data)) if side > 1 else 0.0,
        usual_distance=float(np.quantile(distance, 0.99)),
    )


def usual_sigma(side: int) -> float:
    """The paper's 1.3, and less on a small map."""
    return min(1.3, 0.25 * side)


def train_mission_map(
    profiles: Floats,
    rng: np.random.Generator,
    *,
    side: int | None = None,
    sigma: float | None = None,
    learning_rate: float = 0.4,
) -> MissionMap:
    """Train on the rows of `profiles` that are whole."""
    whole = _evenly(profiles, _MOST_TRAINING_FLIGHTS)
    side = side or map_side(len(whole))
    epochs = int(np.clip(_UPDATES // len(whole), 8, 40))
    return _trained(whole, side, sigma or usual_sigma(side), learning_rate, epochs, int(rng.integers(2**32)))


@dataclass(frozen=True)
class MapTuning:
    """The two errors of a briefly trained map, for each trial of a neighbourhood's width and a learning rate."""

    sigma: Floats
    learning_rate: Floats
    quantisation_error: Floats
    topographic_error: Floats

    @property
    def best(self) -> int:
        """The trial with the least quantisation error, once each is raised by its share of topographic errors."""
        return int(np.argmin(self.quantisation_error * (1 + self.topographic_error)))


def tune_mission_map(profiles: Floats, side: int, rng: np.random.Generator) -> MapTuning:
    """The paper's study of its map. A wide neighbourhood keeps like types together; a narrow one fits more closely."""
    whole, seed = _evenly(profiles, _TUNING_FLIGHTS_A_TYPE * side**2), int(rng.integers(2**32))
    trials = [(width * usual_sigma(side), rate) for width in _TUNING_WIDTHS for rate in _TUNING_RATES]
    maps = [_trained(whole, side, sigma, rate, _TUNING_EPOCHS, seed) for sigma, rate in trials]
    errors = [(trained.quantisation_error, trained.topographic_error) for trained in maps]
    return MapTuning(*np.transpose(trials), *np.transpose(errors))


def _principal_plane(data: Floats, side: int) -> Floats:
    """Start on the two main axes, with fixed signs, so that a retrained map keeps its layout."""
    variances, axes = np.linalg.eigh(np.cov(data, rowvar=False, ddof=0))
    main = axes[:, :-3:-1] * np.sqrt(np.maximum(variances[:-3:-1], 0))
    main *= np.where(np.linspace(1, 2, len(main)) @ main < 0, -1, 1)
    steps = np.linspace(-1.5, 1.5, side)
    return data.mean(axis=0) + steps[:, None, None] * main[:, 0] + steps[None, :, None] * main[:, 1]


def flights_by_type(mission: Ints, mission_map: MissionMap | None) -> list[Ints]:
    """The flights that stand for each type, and last those for flights without a profile.

    A thin type borrows from its nearest neighbours until it has 30 flights.
    """
    groups = []
    for order in mission_map.neighbours() if mission_map else []:
        counts = np.bincount(mission[mission != UNMAPPED], minlength=len(order))[order]
        needed = np.searchsorted(np.cumsum(counts), FLIGHTS_A_TYPE) + 1
        groups.append(np.flatnonzero(np.isin(mission, order[:needed])))
    unmapped = np.flatnonzero(mission == UNMAPPED)
    everything = np.arange(len(mission))
    groups.append(unmapped if len(unmapped) >= FLIGHTS_A_TYPE else everything)
    return [group if len(group) else everything for group in groups]
