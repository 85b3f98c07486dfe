"""Remaining life: the identified model run forward until the assessment fails (Berri et al. 2021, eq. 11 and 12)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Bools, Floats
from fleetlife.methods.adaptive.growth import Growth, identify_growth
from fleetlife.methods.adaptive.window import Window, window_of

Assessment = Callable[[Floats], Bools]

PARTICLES = 200
_HORIZON_RECORDS = 20.0
_FIRST_STEP = 0.025  # of the window
_STEP_GROWTH = 0.4
_HALVINGS = 4
_PACE_DRIFT = 0.22  # the standard deviation of the log of the pace, one window ahead
_MOST_E_FOLDS_A_STEP = 20.0
_FARTHEST = 1e12  # of the window's scale; keeps a runaway fault finite
_MOST_STILL = 0.2  # growth counts as learnt from odds of four to one
_PATHS_ASKED = 6
_ONWARD = np.array([0.5, 0.8, 1.05, 1.2, 1.5, 2, 4])


@dataclass(frozen=True)
class AdaptiveForecast:
    times: Floats  # (particles,): life left after the last age; inf beyond the horizon
    dominant: int | None  # the fault that does most to end the life
    state: Floats  # the observer's fault vector at the last reading


def remaining_life(
    ages: Floats,
    faults: Floats,
    fails: Assessment,
    rng: np.random.Generator,
    *,
    conditions: Floats | None = None,
    particles: int = PARTICLES,
    horizon: float | None = None,
    window: float | None = None,
    nominal: Floats | float = 0.0,
    doubt: Floats | float = 0.0,
    future_conditions: Floats | None = None,
) -> AdaptiveForecast | None:
    """Forecast from (n, faults) readings at `ages`, or None if they are too few. `fails` judges (..., faults).

    Row i of `conditions` holds from the age before to `ages[i]`; ahead they are as lately, or `future_conditions`.
    `horizon` and `window` are in the unit of `ages`: by default 20 times the record, and its latest nine tenths.
    `nominal` is the sound part's fault vector, away from which faults tend to grow in proportion.
    `doubt` is the standard deviation, by fault, of a lasting error in the readings or in the boundary of `fails`.
    """
    ages, faults, conditions = _checked(ages, faults, conditions)
    if particles < 1 or not all(span is None or 0 < span < np.inf for span in (horizon, window)):
        raise ValueError("particles, horizon and window must be positive and finite")
    read = np.asarray(np.isfinite(faults).any(axis=0))
    seen = window_of(ages, faults[:, read], conditions, window) if read.any() else None
    if seen is None:
        return None

    def in_units(states: Floats) -> Floats:
        """A fault that was never read is NaN."""
        if read.all():
            return seen.centre + seen.scale * states
        whole = np.full((*states.shape[:-1], len(read)), np.nan)
        whole[..., read] = seen.centre + seen.scale * states
        return whole

    def failed(states: Floats) -> Bools:
        return np.asarray(fails(in_units(states)), bool)

    unit = np.where(seen.scale > 0, seen.scale, np.inf)
    growth = identify_growth(seen, (np.broadcast_to(nominal, read.shape)[read] - seen.centre) / unit, particles, rng)
    state = in_units(growth.observed)
    if growth.still > _MOST_STILL:
        return AdaptiveForecast(np.full(particles, 0.0 if failed(growth.observed[None])[0] else np.inf), None, state)
    offsets = np.broadcast_to(doubt, read.shape)[read] / unit * rng.normal(size=growth.state.shape)
    reach = (horizon or _HORIZON_RECORDS * (ages[-1] - ages[0])) / seen.span
    times, ends = _propagate(growth, seen, future_conditions, failed, offsets, seen.lag + reach, rng)
    dominant = _dominant(seen.faults[:, 0], ends[np.isfinite(times)][:_PATHS_ASKED], failed)
    return AdaptiveForecast(
        np.maximum(times - seen.lag, 0) * seen.span,
        None if dominant is None else int(np.flatnonzero(read)[dominant]),
        state,
    )


def _checked(ages: Floats, faults: Floats, conditions: Floats | None) -> tuple[Floats, Floats, Floats]:
    ages = np.asarray(ages, float)
    if ages.ndim != 1 or not np.isfinite(ages).all() or (np.diff(ages) < 0).any():
        raise ValueError("ages must be finite and must not fall")
    tables = [
        np.asarray(faults, float),
        np.empty((len(ages), 0)) if conditions is None else np.asarray(conditions, float),
    ]
    tables = [table[:, None] if table.ndim == 1 else table for table in tables]
    if any(table.ndim != 2 or len(table) != len(ages) for table in tables):
        raise ValueError(f"faults and conditions must each have a row for each of the {len(ages)} ages")
    return ages, tables[0], tables[1]


def _forcing(growth: Growth, seen: Window, planned: Floats | None, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """B u ahead on each path, and the wander with the conditions' own swings added."""
    if not len(seen.condition_integrals):
        return growth.constant, growth.wander
    if planned is not None:
        ahead = (np.asarray(planned, float) - seen.condition_centre) / seen.condition_scale
        return growth.constant + growth.conditions @ np.nan_to_num(ahead), growth.wander
    # Each path carries on with the mean of a latest stretch, at least a quarter of the window long.
    steps = np.diff(seen.times)
    lengths = np.cumsum(steps[::-1])
    means = np.cumsum(seen.condition_integrals[:, ::-1], axis=1) / lengths
    ahead = means.T[np.searchsorted(lengths, lengths[-1] * rng.uniform(0.25, 1, len(growth.state)))]
    swings = seen.condition_integrals @ seen.condition_integrals.T
    variance = growth.wander**2 + ((growth.conditions @ swings) * growth.conditions).sum(axis=-1)
    return growth.constant + (growth.conditions @ ahead[..., None])[..., 0], np.sqrt(np.maximum(variance, 0))


def _propagate(
    growth: Growth,
    seen: Window,
    planned: Floats | None,
    failed: Assessment,
    offsets: Floats,
    reach: float,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Each path's time of failure, or inf, and its state then."""
    forcing, wander = _forcing(growth, seen, planned, rng)
    particles = len(growth.state)
    # The pace will not stay just as identified. Heavy tails stand for the changes that come without warning.
    drift = _PACE_DRIFT * rng.standard_t(4, (particles, 1)).clip(-9, 9)
    start, end = np.zeros(particles), np.zeros(particles)
    before, after, bends = growth.state.copy(), growth.state.copy(), np.ones_like(growth.state)
    alive = np.flatnonzero(~failed(growth.state + offsets))
    state, now, coupled = growth.state[alive], 0.0, growth.coupling.any()
    while len(alive) and now < reach:
        step = min(_FIRST_STEP + _STEP_GROWTH * now, reach - now)
        worn = step * np.exp(drift[alive] * min(now + step / 2, 2) ** 0.5)
        rate = growth.diagonal[alive] * state + forcing[alive]
        if coupled:
            halfway = (state + rate * worn / 2) @ growth.directions.T
            rate += np.einsum("pfr,pr->pf", growth.coupling[alive], halfway)
        # Equation 11, with each fault's own exponential integrated exactly, so that steps can be long.
        e_folds = np.minimum(growth.diagonal[alive] * worn, _MOST_E_FOLDS_A_STEP) + 1e-100
        gain = np.expm1(e_folds) / e_folds
        kicks = wander[alive] * step**0.5 * rng.standard_normal(state.shape)
        moved = (state + gain * (rate * worn + kicks)).clip(-_FARTHEST, _FARTHEST)
        if (over := failed(moved + offsets[alive])).any():
            done = alive[over]
            start[done], end[done], before[done], after[done] = now, now + step, state[over], moved[over]
            bends[done] = e_folds[over]
            alive, moved = alive[~over], moved[~over]
        state, now = moved, now + step
    way = (after - before) / np.expm1(bends)

    def within_last_step(share: Floats) -> Floats:
        return before + offsets + way * np.expm1(bends * share[:, None])

    share = np.zeros(particles)
    for width in 0.5 ** np.arange(1, _HALVINGS + 1):
        share += width * ~failed(within_last_step(share + width))
    share += 0.5**_HALVINGS * rng.random(particles)
    times = start + share * (end - start)
    times[alive] = np.inf
    return times, within_last_step(share)


def _dominant(start: Floats, ends: Floats, failed: Assessment) -> int | None:
    """The fault without whose growth the part would last longest, on the way from `start` through each of `ends`."""
    if not len(ends):
        return None
    onward = _ONWARD[:, None, None, None]
    spared = ~failed(start + onward * (ends - start)[:, None] * (1 - np.eye(len(start))))
    return int(np.argmax(spared.sum(axis=(0, 1))))
