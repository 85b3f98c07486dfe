"""Simulated maintenance records with no recordings: batches, repairs, overhauls, modes, and logs that start late.

It also gives each installed part's true survival, against which forecasts can be scored without noise.
"""

import heapq
from collections import deque
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from fleetlife.arrays import Floats

FIRST_DAY = pd.Timestamp("2015-01-01")
_REPAIR_DAYS, _OVERHAUL_DAYS = 45, 12


@dataclass(frozen=True)
class Cause:
    """A Weibull law; with `spread`, a lognormal one whose median is `scale`."""

    shape: float = 3.0
    scale: float = 2000.0
    unit: str = "hours"
    code: str = ""
    spread: float | None = None

    def hazard(self, age: Floats) -> Floats:
        if self.spread is None:
            return (age / self.scale) ** self.shape
        from scipy.special import log_ndtr

        return -log_ndtr(-np.log(np.maximum(age, 1e-9) / self.scale) / self.spread)

    def draw(self, rng: np.random.Generator) -> float:
        return self.scale * (rng.lognormal(0, self.spread) if self.spread else rng.weibull(self.shape))


@dataclass(frozen=True)
class PartKind:
    """Each factor multiplies the life under the first cause."""

    causes: tuple[Cause, ...] = (Cause(),)
    positions: int = 4
    repaired: float | None = None  # if None, a part that fails is scrapped
    recent: float = 1.0  # of the serials first fitted in the last `recent_days`
    recent_days: int = 0
    first_position: float = 1.0
    coastal: float = 1.0  # on every fourth aircraft
    rogue: float = 1.0  # of one serial in twelve
    overhaul_hours: float = np.inf


@dataclass(frozen=True)
class Situation:
    parts: dict[str, PartKind] = field(default_factory=lambda: {"PUMP": PartKind()})
    aircraft: int = 40
    days: int = 1826
    log_from: int = 0  # the day on which the removal log starts
    records_from: int = 0  # and every record, but for the dates on which the parts then installed were fitted
    log_delay: float = 0.0  # the mean days by which the log is behind the register
    parked: float = 0.0  # the share of aircraft that stopped flying in the last two years
    in_depot: float = 0.0  # the share that came back last month from nine months away
    names_bases: bool = True


@dataclass
class _Serial:
    name: str
    first_fitted: float
    is_rogue: bool
    is_repaired: bool = False


@dataclass(frozen=True)
class InstalledPart:
    kind: PartKind
    factor: float
    age: dict[str, float]
    per_day: dict[str, float]

    def survival(self, days: Floats) -> Floats:
        """Against any unscheduled removal; an overhaul makes the part new."""
        interval = self.kind.overhaul_hours / max(self.per_day["hours"], 1e-9)
        before = np.minimum(days, interval * (1 - self.age["hours"] / self.kind.overhaul_hours))
        total = np.zeros(len(days))
        for number, cause in enumerate(self.kind.causes):
            speed = 1 / self.factor if number == 0 else 1.0
            age, pace = self.age[cause.unit] * speed, self.per_day[cause.unit] * speed
            total += cause.hazard(age + pace * before) - cause.hazard(np.array(age))
            if np.isfinite(interval):
                cycles, rest = np.divmod(days - before, interval)
                total += cycles * cause.hazard(np.array(pace * interval)) + cause.hazard(pace * rest)
        return np.exp(-total)


class SimulatedLives:
    """`tables` are an inbox's files by folder; `installed` has the truth by part number and serial."""

    def __init__(self, situation: Situation, rng: np.random.Generator) -> None:
        self.situation, self.rng = situation, rng
        self.tails = np.array([f"T{number:03d}" for number in range(situation.aircraft)])
        self._fly()
        self._stays: list[tuple[str, str, str, str, float, float, str | None]] = []
        self.installed: dict[tuple[str, str], InstalledPart] = {}
        for part_number, kind in situation.parts.items():
            self._maintain(part_number, kind)

    def _fly(self) -> None:
        count, days, rng = self.situation.aircraft, self.situation.days, self.rng
        self.flight_hours = rng.uniform(0.8, 3, count)
        self.hours_per_day = rng.uniform(2.5, 7.5, count)
        self.flights = rng.poisson((self.hours_per_day / self.flight_hours)[:, None], (count, days))
        self.flights = np.minimum(self.flights, (24 / self.flight_hours).astype(int)[:, None])
        for tail in rng.permutation(count)[: round(self.situation.parked * count)]:
            self.flights[tail, days - rng.integers(60, 730) :], self.hours_per_day[tail] = 0, 0
        for tail in rng.permutation(count)[: round(self.situation.in_depot * count)]:
            self.flights[tail, days - 300 : days - 25] = 0
        flown = np.cumulative_sum(self.flights, axis=1, include_initial=True).astype(float)
        self.day = np.arange(days + 1.0)
        self.totals = {
            "flights": flown,
            "hours": flown * self.flight_hours[:, None],
            "days": np.tile(self.day, (count, 1)),
        }

    def _day_after(self, tail: int, start: float, amount: float, unit: str) -> float:
        totals = self.totals[unit][tail]
        return float(np.interp(np.interp(start, self.day, totals) + amount, totals, self.day, right=np.inf))

    def _factor(self, kind: PartKind, serial: _Serial, tail: int, position: int) -> float:
        factors = {
            "repaired": (serial.is_repaired, kind.repaired or 1.0),
            "recent": (serial.first_fitted > self.situation.days - kind.recent_days, kind.recent),
            "position": (position == 0, kind.first_position),
            "coastal": (tail % 4 == 0, kind.coastal),
            "rogue": (serial.is_rogue, kind.rogue),
        }
        return float(np.prod([factor for applies, factor in factors.values() if applies]))

    def _maintain(self, part_number: str, kind: PartKind) -> None:
        """Each empty position gets the part longest back from the shop, or else a new one."""
        empty = [(0.0, tail, position, -1) for tail in range(len(self.tails)) for position in range(kind.positions)]
        serials: list[_Serial] = []
        shop: deque[tuple[float, int]] = deque()
        while empty:
            day, tail, position, taken_off = heapq.heappop(empty)
            if taken_off >= 0:
                shop.append((day + (_REPAIR_DAYS if kind.repaired else _OVERHAUL_DAYS), taken_off))
            if shop and shop[0][0] <= day:
                number = shop.popleft()[1]
            else:
                number = len(serials)
                serials.append(_Serial(f"S{number:05d}", day, self.rng.random() < 1 / 12))
            serial = serials[number]
            factor = self._factor(kind, serial, tail, position)
            ends: list[tuple[float, str | None]] = [
                (self._day_after(tail, day, cause.draw(self.rng) * (1 if index else factor), cause.unit), cause.code)
                for index, cause in enumerate(kind.causes)
            ]
            ends.append((self._day_after(tail, day, kind.overhaul_hours, "hours"), None))
            end, code = min(ends, key=lambda one: one[0])
            self._stays.append(
                (part_number, serial.name, self.tails[tail], f"{part_number}-{position}", day, end, code)
            )
            if np.isfinite(end):
                serial.is_repaired = code is not None
                heapq.heappush(empty, (end, tail, position, number if code is None or kind.repaired else -1))
                continue
            age = {unit: sums[tail, -1] - np.interp(day, self.day, sums[tail]) for unit, sums in self.totals.items()}
            hours = self.hours_per_day[tail]
            per_day = {"hours": hours, "flights": hours / self.flight_hours[tail], "days": 1.0}
            self.installed[part_number, serial.name] = InstalledPart(kind, factor, age, per_day)

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        situation = self.situation
        keys = ["part_number", "serial_number", "tail_number", "position"]
        stays = pd.DataFrame(self._stays, columns=[*keys, "start", "end", "failure_code"])
        stays = stays[stays["end"] >= situation.records_from]
        for column, moment in {"installed_at": "start", "removed_at": "end"}.items():
            stays[column] = (FIRST_DAY + pd.to_timedelta(stays[moment].replace(np.inf, np.nan), unit="D")).dt.floor(
                "min"
            )
        reported = stays["end"] + self.rng.exponential(situation.log_delay, len(stays))
        logged = stays["failure_code"].notna() & (stays["end"] >= situation.log_from) & (reported <= situation.days)
        tail, day = np.nonzero(self.flights[:, situation.records_from :])
        flights = self.flights[tail, day + situation.records_from]
        flying = {
            "tail_number": self.tails[tail],
            "date": FIRST_DAY + pd.to_timedelta(day + situation.records_from, unit="D"),
        }
        tables = {
            "registers": stays[[*keys, "installed_at", "removed_at"]],
            "removals": stays.loc[logged, ["part_number", "serial_number", "removed_at", "failure_code"]],
            "flight_hours": pd.DataFrame(
                flying | {"hours": (flights * self.flight_hours[tail]).round(2), "flights": flights}
            ),
        }
        if situation.names_bases:
            bases = np.array(["COAST", "NORTH", "SOUTH", "WEST"])[np.arange(len(self.tails)) % 4]
            tables["aircraft"] = pd.DataFrame({"tail_number": self.tails, "base": bases})
        return tables
