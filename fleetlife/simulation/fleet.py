"""A whole simulated fleet: its records as an operator would keep them, and the truth behind them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fleetlife.arrays import Bools, Floats
from fleetlife.simulation.flying import MISSIONS, Habits, Sorties, fly, side_loads, strain_cycles, unrelated_signals
from fleetlife.simulation.maintenance import Maintenance
from fleetlife.simulation.scenario import Scenario
from fleetlife.simulation.thresholds import threshold_law

ACTUATOR = "HT-ACT"
FIRST_DAY = np.datetime64("2024-01-08T00:00", "us")
_FLYING_DAYS = 0.8
_FUTURE_SORTIES = 1000
_TRUE_PATHS = 1000


@dataclass(frozen=True)
class SimulatedFleet:
    """`register`, `removals` and `flight_hours` have the inbox's columns."""

    flights: pd.DataFrame  # the recorded ones: tail_number, started_at, hours, and the true mission
    signals: dict[str, Floats]  # (flights, samples), evenly spaced over each flight
    register: pd.DataFrame
    removals: pd.DataFrame
    flight_hours: pd.DataFrame
    # A row an installed part: its wear and threshold, the flights it will truly last against wear-out
    # (`flights_left`), and the quantiles of a forecaster who knows everything but the threshold and the future, with
    # the draws that they come from (`possible_flights_left`).
    truth: pd.DataFrame
    # Of shape (days, aircraft), for running the same flying under other maintenance. Wear is by part number,
    # and has a third axis where it differs by position.
    flies: Bools
    hours: Floats
    wear: dict[str, Floats]


def _wear(sorties: Sorties, scenario: Scenario) -> dict[str, Floats]:
    """What each sortie does to each part number, in any scale."""
    signals = sorties.signals
    work = (signals["stab_position"] * signals["hinge_moment"]).mean(axis=-1)
    rates = {
        "work": work,
        "cubic": work**3,
        "two_drivers": work / 12 + signals["roll_rate"].var(axis=-1) / 450,
        "hours": 1.0,
    }
    return {
        ACTUATOR: rates.get(scenario.wear, work) * sorties.hours,
        "PCV": signals["bleed_pressure"].var(axis=-1) * sorties.hours,
        "TCV": sorties.hours,
    }


def _with_own_loads(sorties: Sorties, scenario: Scenario, rng: np.random.Generator) -> tuple[Sorties, Floats]:
    """The sorties with the signals of sided or fatigue wear, and the wear that these do."""
    if scenario.wear == "sides":
        signals = side_loads(sorties, rng.normal(0, 0.15, scenario.aircraft), rng)
        wear = np.stack([load.var(axis=-1) * sorties.hours for load in signals.values()], axis=-1)
    else:
        strain, wear = strain_cycles(sorties, rng.lognormal(0, 0.3, scenario.aircraft), rng)
        signals = {"strain": strain}
    return replace(sorties, signals=sorties.signals | signals), wear


def _past_and_future(
    scenario: Scenario, rng: np.random.Generator
) -> tuple[Sorties, Bools, dict[str, Floats], dict[str, Floats]]:
    """The sorties, the days on which each aircraft flies, and each part number's wear in them and in days to come."""
    habits, days = Habits.drawn(scenario.aircraft, rng), scenario.days
    if scenario.moved_share:
        sorties = fly(habits, days - scenario.moved_days_ago, rng)
        habits = habits.moved(scenario.moved_share, rng)
        sorties = sorties.then(fly(habits, scenario.moved_days_ago, rng))
    else:
        sorties = fly(habits, days, rng)
    flies = rng.random(sorties.hours.shape) < _FLYING_DAYS
    future = fly(habits, _FUTURE_SORTIES, rng)
    wear, future_wear = _wear(sorties, scenario), _wear(future, scenario)
    if scenario.wear in ("sides", "fatigue"):
        both, own_wear = _with_own_loads(sorties.then(future), scenario, rng)
        sorties = replace(sorties, signals={name: samples[:days] for name, samples in both.signals.items()})
        wear[ACTUATOR], future_wear[ACTUATOR] = own_wear[:days], own_wear[days:]
    return sorties, flies, wear, future_wear


def _part_numbers(scenario: Scenario) -> dict[str, tuple[tuple[str, ...], float]]:
    """Positions and mean life in flights."""
    numbered = tuple(f"STAB{number + 1}" for number in range(scenario.actuators))
    parts = {ACTUATOR: (("LH", "RH") if scenario.wear == "sides" else numbered, scenario.life_flights)}
    valves = {"PCV": (("PCV1", "PCV2"), 260.0), "TCV": (("TCV1", "TCV2"), 300.0)}
    return parts | valves if scenario.ecs else parts


def _truth(shop: Maintenance, future_wear: Floats, rng: np.random.Generator) -> list[dict[str, object]]:
    law = threshold_law(shop.scenario)
    rows = []
    for tail in range(future_wear.shape[1]):
        wear = future_wear[:, tail]
        flights = int(1.3 * law.isf(1e-6) / wear.mean(axis=0).min()) + 20
        # Path 0 is what will happen; the others are what might.
        sorties = rng.choice(len(wear), (1 + _TRUE_PATHS, flights))
        for position in shop.positions:
            paths = np.cumsum(shop.felt(wear, position)[sorties], axis=1)
            serial = shop.fitted[tail, position][0]
            thresholds = np.r_[serial.threshold, law.isf(law.sf(serial.wear) * rng.random(_TRUE_PATHS))]
            left = (serial.wear + paths < thresholds[:, None]).sum(axis=1) + 1
            quantiles = np.quantile(left[1:], [0.05, 0.5, 0.95], method="inverted_cdf")
            rows.append(
                {"part_number": shop.part_number, "serial_number": serial.name, "wear": serial.wear}
                | {"threshold": serial.threshold, "flights_left": left[0], "possible_flights_left": left[1:]}
                | dict(zip(("flights_p05", "flights_p50", "flights_p95"), quantiles, strict=True))
            )
    return rows


def _evening(day: pd.Series) -> pd.Series:
    return FIRST_DAY + pd.to_timedelta(day.astype(float) * 24 + 20, unit="h")


def shop_records(shops: list[Maintenance], tails: np.ndarray) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The register and the removal log."""
    register = pd.DataFrame([row for shop in shops for row in shop.register])
    register = register.assign(
        tail_number=tails[register["tail"]],
        installed_at=_evening(register["installed"]),
        removed_at=_evening(register["removed"]),
    )
    keys = ["part_number", "serial_number"]
    removals = pd.DataFrame(
        [row for shop in shops for row in shop.removals], columns=[*keys, "removed", "failure_code"]
    )
    columns = [*keys, "tail_number", "position", "installed_at", "removed_at", "hours_before", "flights_before"]
    removals = removals.assign(removed_at=_evening(removals["removed"]))
    return register.reindex(columns=columns), removals[[*keys, "removed_at", "failure_code"]]


def simulate_fleet(scenario: Scenario, rng: np.random.Generator) -> SimulatedFleet:
    """Three squadrons fly different missions; parts wear, fail, are repaired, wait on the shelf and change aircraft."""
    tails = np.array([f"T{number + 1:02d}" for number in range(scenario.aircraft)])
    sorties, flies, wear, future_wear = _past_and_future(scenario, rng)
    shops, truth = [], []
    for part_number, (positions, life) in _part_numbers(scenario).items():
        unit = life * wear[part_number].mean()
        shops.append(Maintenance(part_number, positions, scenario, rng))
        wear[part_number] = wear[part_number] / unit
        shops[-1].run(flies, sorties.hours, wear[part_number])
        truth += _truth(shops[-1], future_wear[part_number] / unit, rng)

    day, tail = np.nonzero(flies)
    flown = pd.DataFrame(
        {
            "tail_number": tails[tail],
            "started_at": FIRST_DAY + (day * 1440 + rng.integers(7 * 60, 15 * 60, len(day))).astype("m8[m]"),
            "hours": sorties.hours[flies],
            "mission": np.array(MISSIONS)[sorties.mission[flies]],
        }
    )
    recorded = rng.random(len(flown)) >= scenario.unrecorded_share
    signals = {name: samples[flies][recorded] for name, samples in sorties.signals.items()}
    signals |= unrelated_signals(scenario.noise_signals, sorties.mission[flies][recorded], rng)
    return SimulatedFleet(
        flown[recorded].reset_index(drop=True),
        signals,
        *shop_records(shops, tails),
        flown.assign(date=flown["started_at"].dt.date, hours=flown["hours"].round(1), flights=1)[
            ["tail_number", "date", "hours", "flights"]
        ],
        pd.DataFrame(truth),
        flies,
        sorties.hours,
        wear,
    )
