"""From a test signal to its faults, and from faults to pass or fail (Berri et al. 2021, the offline phase)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Bools, Floats, Ints
from fleetlife.methods.adaptive.compression import MASKS, Compression, decompose
from fleetlife.methods.adaptive.familiarity import Familiarity, learn_familiarity
from fleetlife.methods.adaptive.network import Network, train_network
from fleetlife.methods.adaptive.surrogate import Surrogate, boundary_doubt, train_surrogate

FEWEST_CASES = 50
FEWEST_OF_A_CLASS = 5
_HELD_OUT_SHARE = 0.15
_MOST_HELD_OUT = 1000
_FEWEST_NETWORK_ROWS = 1000


@dataclass(frozen=True)
class Identification:
    faults: Floats  # (signals, faults); NaN for a signal with too few samples
    unfamiliar: Bools


@dataclass(frozen=True)
class Validation:
    """Errors on the cases held out of training."""

    cases: int
    reconstruction: float  # RMS over whole signals rebuilt from the mask, in the signal's unit
    identification: Floats  # by fault, the mean of equation 14: a share of the fault's range
    assessment: float  # the share of wrong verdicts


@dataclass(frozen=True)
class SignalModel:
    names: tuple[str, ...]
    bounds: Floats  # (2, faults): lowest, highest
    compression: Compression
    network: Network
    fault_centre: Floats
    fault_scale: Floats
    surrogate: Surrogate
    doubt: Floats  # by fault, how far off the surrogate's boundary may be; for `remaining_life`
    familiarity: Familiarity
    training_cases: int
    validation: Validation

    @property
    def samples(self) -> int:
        return len(self.compression.baseline)

    def identify(self, signals: Floats) -> Identification:
        """`signals` is (signals, samples), or one signal; NaN stands for a sample that was not recorded."""
        signals = np.atleast_2d(np.asarray(signals, float))
        if signals.ndim != 2 or signals.shape[1] != self.samples:
            raise ValueError(f"the model reads signals of {self.samples} samples, not an array of {signals.shape}")
        with np.errstate(over="ignore", invalid="ignore"):  # an absurd signal is only unfamiliar
            coefficients, misfit = self.compression.compress(signals)
            shares = self.network(coefficients).clip(0, 1)
            familiar = self.familiarity.holds(coefficients, misfit, shares)
        return Identification(_bounded(shares, self.bounds), ~familiar)

    def fails(self, faults: Floats) -> Bools:
        """The surrogate's verdict on (..., faults). A fault beyond its range counts as at the end of it."""
        standard = (
            np.minimum(np.maximum(faults, self.bounds[0]), self.bounds[1]) - self.fault_centre
        ) / self.fault_scale
        return self.surrogate.decision(standard.reshape(-1, len(self.names))).reshape(standard.shape[:-1]) > 0


def _bounded(shares: Floats, bounds: Floats) -> Floats:
    """The paper's saturated output layer."""
    return np.clip(bounds[0] + shares * (bounds[1] - bounds[0]), bounds[0], bounds[1])


def train_signal_model(
    signals: Floats,
    faults: Floats,
    failed: Bools,
    rng: np.random.Generator,
    *,
    names: Sequence[str],
    bounds: Floats | None = None,
    modes: int = 40,
    points: int = 200,
    mask: str = "som",
    noise: float | None = None,
    neurons: int | None = None,
    iterations: int | None = None,
) -> SignalModel:
    """Train on (cases, samples) signals with their (cases, faults) faults and verdicts.

    `bounds` is (2, faults), by default the range seen. `modes` and `points` are the most POD modes and mask samples.
    `noise` is the standard deviation of a sample in service, to which cleaner training signals are raised.
    """
    signals, faults, failed = _checked_set(signals, faults, failed, names)
    bounds = _checked_bounds(bounds, faults, names)
    if mask not in MASKS:
        raise ValueError(f"mask must be one of {', '.join(MASKS)}, not {mask!r}")
    if min(modes, points) < 1 or not 0 <= (noise or 0) < np.inf:
        raise ValueError("modes and points must be at least 1, and noise finite and not negative")
    # Streams of their own, so that two masks are compared on the same split and the same starting weights.
    split_rng, noise_rng, mask_rng, network_rng, surrogate_rng = rng.spawn(5)
    train, held = _split(failed, split_rng)
    if not np.ptp(signals[train], axis=0).any():
        raise ValueError("the training signals are all the same")

    points = min(points, signals.shape[1])
    # Twice as many points as modes leave a misfit to judge a signal by; a very short signal has none to spare.
    most_modes = min(modes, max(points // 2, min(points, faults.shape[1])), len(train) // 3)
    baseline, basis, spreads, own_noise = decompose(signals[train], most_modes)
    if noise is None:
        noise = min(0.02 * signals.std(), 0.1 * float(np.sqrt(signals.var(axis=0).mean())))
    added_noise = np.sqrt(max(noise**2 - own_noise**2, 0))
    compression = Compression(baseline, basis, spreads, max(own_noise, noise), MASKS[mask](basis, points, mask_rng))

    def read(rows: Ints) -> tuple[Floats, Floats]:
        return compression.compress(signals[rows] + noise_rng.normal(0, added_noise, (len(rows), signals.shape[1])))

    # A small set is read several times over, with fresh noise if it is a clean one.
    repeated = np.tile(train, -(-_FEWEST_NETWORK_ROWS // len(train)) if added_noise else 1)
    span = np.where(bounds[1] > bounds[0], bounds[1] - bounds[0], 1.0)
    network = train_network(
        read(repeated)[0],
        (faults[repeated] - bounds[0]) / span,
        network_rng,
        neurons=neurons or int(np.clip(np.sqrt(len(train)), 8, 64)),
        iterations=iterations or int(np.clip(len(train) // 4, 600, 2000)),
    )
    centre, scale = faults.mean(axis=0), np.where(np.ptp(faults, axis=0) > 0, faults.std(axis=0), 1.0)
    standard = (faults - centre) / scale
    surrogate = train_surrogate(standard[train], failed[train], surrogate_rng)

    coefficients, misfit = read(np.arange(len(signals)))
    wrong = (surrogate.decision(standard[held]) > 0) != failed[held]
    validation = Validation(
        cases=len(held),
        reconstruction=float(np.sqrt(np.mean((compression.expand(coefficients[held]) - signals[held]) ** 2))),
        identification=np.abs(_bounded(network(coefficients[held]), bounds) - faults[held]).mean(axis=0) / span,
        assessment=float(wrong.mean()),
    )
    # Half a case is added: a few held-out cases without an error do not prove the boundary exact.
    doubt = boundary_doubt(surrogate, standard, (wrong.sum() + 0.5) / len(held), surrogate_rng)
    # The boundary is what limits a late forecast, and it gains from every case, so it is fitted again to all.
    surrogate = train_surrogate(standard, failed, surrogate_rng)
    return SignalModel(
        names=tuple(map(str, names)),
        bounds=bounds,
        compression=compression,
        network=network,
        fault_centre=centre,
        fault_scale=scale,
        surrogate=surrogate,
        doubt=doubt * faults.std(axis=0),
        familiarity=learn_familiarity(compression, coefficients, misfit, network(coefficients).clip(0, 1), network_rng),
        training_cases=len(train),
        validation=validation,
    )


def _split(failed: Bools, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """The cases to train on and those to hold out, each with its share of both classes."""
    share = min(_HELD_OUT_SHARE, _MOST_HELD_OUT / len(failed))
    held = np.zeros(len(failed), bool)
    for cases in (np.flatnonzero(failed), np.flatnonzero(~failed)):
        held[rng.choice(cases, max(round(share * len(cases)), 1), replace=False)] = True
    return np.flatnonzero(~held), np.flatnonzero(held)


def _checked_set(signals: Floats, faults: Floats, failed: Bools, names: Sequence[str]) -> tuple[Floats, Floats, Bools]:
    signals, faults, verdicts = np.asarray(signals, float), np.asarray(faults, float), np.asarray(failed, float)
    faults = faults[:, None] if faults.ndim == 1 else faults
    if (signals.ndim, faults.ndim, verdicts.ndim) != (2, 2, 1) or not signals.shape[1] or not faults.shape[1]:
        raise ValueError("a training set is signals (cases, samples), faults (cases, faults) and failed (cases,)")
    if not len(signals) == len(faults) == len(verdicts):
        raise ValueError(f"there are {len(signals)} signals, {len(faults)} fault vectors and {len(verdicts)} verdicts")
    if len(names) != faults.shape[1] or len(set(names)) != len(names):
        raise ValueError(f"the {faults.shape[1]} faults each need a name of their own, not {list(names)}")
    if len(signals) < FEWEST_CASES:
        raise ValueError(f"a training set needs at least {FEWEST_CASES} cases, and this has {len(signals)}")
    for what, values in (("signal", signals), ("fault vector", faults)):
        if len(bad := np.flatnonzero(~np.isfinite(values).all(axis=1))):
            raise ValueError(f"the {what} is not finite in {len(bad)} of the cases, first in case {bad[0] + 1}")
    if not np.isin(verdicts, (0, 1)).all():
        raise ValueError("failed must be true or false in every case")
    failures = int(verdicts.sum())
    if min(failures, len(verdicts) - failures) < FEWEST_OF_A_CLASS:
        raise ValueError(
            f"a training set needs at least {FEWEST_OF_A_CLASS} failed and {FEWEST_OF_A_CLASS} healthy cases, "
            f"and this has {failures} and {len(verdicts) - failures}"
        )
    if not np.ptp(faults, axis=0).any():
        raise ValueError("the fault vectors are all the same")
    return signals, faults, verdicts.astype(bool)


def _checked_bounds(bounds: Floats | None, faults: Floats, names: Sequence[str]) -> Floats:
    if bounds is None:
        return np.array([faults.min(axis=0), faults.max(axis=0)])
    bounds = np.array(bounds, float)
    if bounds.shape != (2, faults.shape[1]) or not np.isfinite(bounds).all():
        raise ValueError(f"bounds must be finite, of shape (2, {faults.shape[1]}): the lowest values, then the highest")
    if len(outside := np.flatnonzero(((faults < bounds[0]) | (faults > bounds[1])).any(axis=0))):
        raise ValueError(f"{names[outside[0]]} has training values outside its bounds")
    return bounds
