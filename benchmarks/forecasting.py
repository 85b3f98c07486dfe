"""Projection and risk beside ProgPy's MonteCarlo, and increment laws beside distfit's full list."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

from benchmarks.timing import Figure, seconds
from fleetlife.arrays import Floats
from fleetlife.flying.increments import DEFAULT_FAMILIES, POOL_SIZE, Families, donor_flights, fit_increment_law
from fleetlife.flying.projection import draw_future, project
from fleetlife.signals.moments import moments
from fleetlife.simulation.flying import MISSIONS, Habits, fly
from fleetlife.survival import acuna
from fleetlife.survival.hazard_zones import HazardZone

_PARTICLES, _FLIGHTS = 1000, 330
_INCREMENT, _ZONE = (1.0, 0.3), (280.0, 15.0)  # mean and sd
_TYPES, _FLIGHTS_A_TYPE, _CONE_FLIGHTS = 100, 250, 50
_TYPES_BY_THE_FULL_LIST = 4  # all would take hours


def _risk_by_fleetlife(rng: np.random.Generator) -> Floats:
    pools = stats.norm(*_INCREMENT).ppf((np.arange(POOL_SIZE) + 0.5) / POOL_SIZE)[None, None]
    future = draw_future(np.arange(_FLIGHTS + 1.0), np.ones(1), np.ones(1), rng, particles=_PARTICLES)
    return acuna.risk_curve(acuna.path_survival(project(pools, future), HazardZone.normal(*_ZONE)))


def _risk_by_progpy(rng: np.random.Generator) -> Floats:
    from progpy import PrognosticsModel, predictors, uncertain_data

    class Wear(PrognosticsModel):
        inputs, states, outputs, events = [], ["wear", "threshold"], ["wear"], ["removal"]

        def next_state(self, x: Any, u: Any, dt: float) -> Any:
            return self.StateContainer({"wear": x["wear"] + rng.normal(*_INCREMENT), "threshold": x["threshold"]})

        def output(self, x: Any) -> Any:
            return self.OutputContainer({"wear": x["wear"]})

        def event_state(self, x: Any) -> dict[str, float]:
            return {"removal": 1 - x["wear"] / x["threshold"]}

    start = uncertain_data.UnweightedSamples([{"wear": 0, "threshold": x} for x in rng.normal(*_ZONE, _PARTICLES)])
    found = predictors.MonteCarlo(Wear()).predict(start, dt=1, horizon=_FLIGHTS)
    flights = np.array(found.time_of_event.key("removal"), dtype=float)
    return (flights[:, None] <= np.arange(_FLIGHTS + 1)).mean(axis=0)


def projection(scratch: Path, scale: float) -> Iterator[Figure]:
    import progpy  # noqa: F401  (so that its import is not timed)

    rng, curves = np.random.default_rng(0), []
    with warnings.catch_warnings(action="ignore"):
        theirs = seconds(lambda: curves.append(_risk_by_progpy(rng)))
    ours = seconds(lambda: curves.append(_risk_by_fleetlife(rng)), repeats=5)
    np.testing.assert_allclose(curves[0], curves[1], atol=0.06)
    work = f"Projection and risk, {_PARTICLES:,} particles × {_FLIGHTS} flights"
    yield Figure(work, f"{theirs / ours:.0f} × ProgPy ({1000 * ours:.1f} ms against {theirs:.1f} s)", "≥ 300 ×")


def _increments(rng: np.random.Generator) -> Floats:
    """(missions, features, flights), from the simulator."""
    sorties = fly(Habits(np.eye(len(MISSIONS)), np.ones((2, len(MISSIONS), 1))), 20_000, rng)
    work = moments(sorties.signals["stab_position"] * sorties.signals["hinge_moment"])
    features = np.concatenate([work, moments(sorties.signals["roll_rate"].astype(float))[..., 1:2]], axis=-1)
    return (features * sorties.hours[..., None]).transpose(1, 2, 0)


def increment_laws(scratch: Path, scale: float) -> Iterator[Figure]:
    """A cone is the 95% range of a sum of flights from the law, and is checked on sums of unseen flights."""
    rng = np.random.default_rng(0)
    every = _increments(rng)
    cases = [(rng.choice(flown, _FLIGHTS_A_TYPE), flown) for n in range(_TYPES) for flown in every[n % len(every)]]
    shared = cases[: max(round(_TYPES_BY_THE_FULL_LIST * scale), 1) * every.shape[1]]
    fit_increment_law(cases[0][0], ["expon"])  # imports distfit

    def measured(some: list[tuple[Floats, Floats]], families: Families) -> tuple[float, float]:
        laws, inside, draws = [], [], np.random.default_rng(1)
        taken = seconds(lambda: laws.extend(fit_increment_law(seen, families) for seen, _ in some))
        for law, (seen, unseen) in zip(laws, some, strict=True):
            pool = law.pool(seen[donor_flights([np.arange(len(seen))])[0]])
            drawn, true = (draws.choice(one, (4000, _CONE_FLIGHTS)).sum(axis=1) for one in (pool, unseen))
            low, high = np.quantile(drawn, [0.025, 0.975])
            inside.append(np.mean((low <= true) & (true <= high)))
        return taken, float(np.mean(inside))

    (full, full_inside), (ours, inside) = (measured(shared, families) for families in ("full", DEFAULT_FAMILIES))
    work = f"Increment laws, {len(shared)} of them"
    yield Figure(work, f"{full / ours:.0f} × distfit's full list ({full / len(shared):.1f} s a law)", "≥ 30 ×")
    yield Figure(work, f"{inside:.3f} inside the 95% cone, against {full_inside:.3f}", "no worse")
    yield Figure(f"All {len(cases)} laws", "{:.1f} s; {:.3f} inside".format(*measured(cases, DEFAULT_FAMILIES)), "")
