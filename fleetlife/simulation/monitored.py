"""Simulated parts with health readings of their own, as the inbox's tables."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetlife.simulation import actuator
from fleetlife.simulation.actuator_runs import runs_to_failure

Tables = dict[str, pd.DataFrame]  # by inbox folder

VALVE_TAIL, VALVE_CYCLES = "G01", 58
BEARING, ACTUATOR = "GB-BRG", "EMA"
_VALVE_ZONES = {"PCV": 0.975, "TCV": 0.99}
_REGISTER = ["part_number", "serial_number", "tail_number", "position", "installed_at", "removed_at"]


@dataclass(frozen=True)
class _Valve:
    position: str
    fails: int  # in this cycle
    fitted: int = 0  # after this cycle
    start: float = 0.2


# The failures of Gomes et al. 2013, section 4.2. A failed valve's place stays empty until the aircraft is grounded.
_VALVES = [
    *(_Valve("PCV1", 35, start=0.3), _Valve("TCV2", 39, start=0.3), _Valve("TCV1", 53), _Valve("PCV2", 54)),
    *(_Valve("PCV1", 104, 39), _Valve("TCV2", 110, 39), _Valve("TCV1", 118, 54), _Valve("PCV2", 125, 54)),
]


def gomes_valves(first_day: pd.Timestamp, rng: np.random.Generator, noise: float = 0.02) -> Tables:
    """One aircraft that flies once a day, cycle 1 on `first_day`. The paper prints no readings, so these are drawn."""

    def time(cycle: int | np.ndarray, hour: int) -> pd.Timestamp:
        return first_day + pd.to_timedelta((cycle - 1) * 24 + hour, unit="h")

    register, readings = [], []
    for number, valve in enumerate(_VALVES, 1):
        keys = {"part_number": f"ECS-{valve.position[:3]}", "serial_number": f"V{number}"}
        removed = time(valve.fails, 18) if valve.fails <= VALVE_CYCLES else pd.NaT
        register.append([*keys.values(), VALVE_TAIL, valve.position, time(valve.fitted, 20), removed])
        cycles = np.arange(valve.fitted + 1, min(valve.fails, VALVE_CYCLES) + 1)
        index = np.interp(cycles, [valve.fitted, valve.fails - 0.5], [valve.start, _VALVE_ZONES[valve.position[:3]]])
        index = (index + rng.normal(0, noise, len(cycles))).round(4)
        readings.append(pd.DataFrame(keys | {"measured_at": time(cycles, 15), "degradation_index": index}))
    stays = pd.DataFrame(register, columns=_REGISTER)
    days = time(np.arange(1, VALVE_CYCLES + 1), 0).date
    return {
        "registers": stays,
        "removals": stays[["part_number", "serial_number", "removed_at"]].dropna().assign(failure_code="WEAR"),
        "flight_hours": pd.DataFrame({"tail_number": VALVE_TAIL, "date": days, "hours": 1.5, "flights": 1}),
        "indicators": pd.concat(readings),
    }


def _fitted_throughout(part_number: str, position: str, flights: pd.DataFrame) -> pd.DataFrame:
    first = flights.groupby("tail_number")["started_at"].min().dt.floor("D")
    serials = [f"{position[0]}{n:04d}" for n in range(1, len(first) + 1)]
    return pd.DataFrame(dict(zip(_REGISTER, [part_number, serials, first.index, position, first.array], strict=False)))


def _after_each(part: pd.Series, flights: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray]:
    """A row for each of its aircraft's flights, and the share of all their hours flown by then."""
    own = flights[flights["tail_number"] == part["tail_number"]]
    times = (own["started_at"] + pd.to_timedelta(own["hours"], unit="h")).dt.ceil("min")
    rows = pd.DataFrame(
        {"part_number": part["part_number"], "serial_number": part["serial_number"], "measured_at": times}
    )
    return rows, (own["hours"].cumsum() / own["hours"].sum()).to_numpy()


def gearbox_bearings(flights: pd.DataFrame, rng: np.random.Generator) -> Tables:
    """A bearing on each aircraft, with four Rayleigh energies a flight. The last has a cracked inner race."""
    register, readings = _fitted_throughout(BEARING, "BRG", flights), []
    for number, part in register.iterrows():
        rows, flown = _after_each(part, flights)
        energy = rng.rayleigh(1, (len(rows), 4)) * [0.02, 0.05, 0.04, 0.03]
        energy[:, 2] += 0.44 * np.exp(5 * (flown - 1)) * (number == len(register) - 1)
        readings.append(
            rows.assign(**dict(zip(("cage", "ball", "inner_race", "outer_race"), energy.round(4).T, strict=True)))
        )
    return {"registers": register, "indicators": pd.concat(readings)}


def tested_actuator(flights: pd.DataFrame, rng: np.random.Generator) -> Tables:
    """An electromechanical actuator on the first aircraft, tested every third flight, at 85% of its life."""
    register = _fitted_throughout(ACTUATOR, "EMA", flights)[:1]
    rows, flown = _after_each(register.iloc[0], flights)
    rows, flown = rows[::3], flown[::3]
    [run] = runs_to_failure(1, rng)
    faults = np.column_stack([np.interp(0.85 * run.life_hours * flown, run.hours, fault) for fault in run.faults.T])
    samples = pd.DataFrame(actuator.recorded_signals(faults, rng).round(3), index=rows.index).add_prefix("s")
    return {"registers": register, "test_signals": pd.concat([rows, samples], axis=1)}
