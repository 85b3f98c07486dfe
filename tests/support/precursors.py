"""Simulated fleets whose failures announce themselves, or do not."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

START = pd.Timestamp("2022-01-01")
SENSORS = ("volt", "speed", "pressure", "vibration")


@dataclass(frozen=True)
class Signs:
    """How one part number's failures show. Leads are lognormal, in days."""

    code: str | None = None
    sensor: str | None = None
    lead: float = 3.0
    spread: float = 0.5
    shown: float = 0.8  # the share of failures that show each sign
    repeats_a_day: float = 0.0
    false_a_year: float = 2.0  # on each aircraft, of each sign
    step: float = 3.0  # in the sd of one reading
    life_days: float = 200.0
    shape: float = 2.0


@dataclass(frozen=True)
class Records:
    stays: pd.DataFrame
    events: pd.DataFrame
    readings: pd.DataFrame | None

    def of(self, part_number):
        return self.stays[self.stays["part_number"] == part_number], self.events, self.readings

    def write(self, folder):
        """As a change log without serials, an event log and readings by tail."""
        stays = self.stays.sort_values("installed_at")
        followed = stays.groupby(["tail_number", "position"])["failed"].shift(fill_value=False)
        changes = stays[["tail_number", "position", "part_number"]].assign(
            changed_at=stays["installed_at"], scheduled=np.where(followed, "no", "yes")
        )
        for kind, rows in {"registers": changes, "events": self.events, "indicators": self.readings}.items():
            if rows is not None:
                (folder / "inbox" / kind).mkdir(parents=True)
                rows.to_csv(folder / "inbox" / kind / f"{kind}.csv", index=False, float_format="%.3f")


def moment(days):
    return START + pd.to_timedelta(np.round(np.asarray(days, float) * 1440), unit="min")


def _stays(rng, name, signs, tails, days):
    """A fifth of the parts come off on schedule first."""
    rows = []
    for tail in range(tails):
        start = 0.0
        while start < days:
            life = signs.life_days * rng.weibull(signs.shape) + 0.1
            planned = rng.exponential(4 * signs.life_days) + 0.1
            end = start + min(life, planned)
            rows.append((name, tail, start, end, life < planned and end < days, start + life))
            start = end
    return pd.DataFrame(rows, columns=["part_number", "tail", "start", "end", "failed", "due"])


def _spells(rng, stays, signs, tails, days, false_length):
    """Each tail, start and end of a sign: the true ones, also on parts that came off first, then the false."""
    shown = stays[rng.random(len(stays)) < signs.shown]
    onset = np.maximum(shown["due"] - signs.lead * rng.lognormal(0, signs.spread, len(shown)), shown["start"])
    true = np.column_stack([shown["tail"], onset, shown["end"]])[onset < shown["end"]]
    count = rng.poisson(signs.false_a_year * tails * days / 365)
    begun = rng.uniform(0, days, count)
    return np.r_[true, np.column_stack([rng.integers(tails, size=count), begun, begun + false_length(count)])]


def simulate(parts, seed=0, tails=40, days=730, other_codes=50, readings_a_day=0):
    """`parts` has each part number's `Signs`. Aircraft differ in how talkative they are, and in each sensor's level."""
    rng = np.random.default_rng(seed)
    names = np.array([f"T{tail:03}" for tail in range(tails)])
    counts = rng.poisson(np.outer(rng.gamma(3, 1 / 3, tails), rng.lognormal(1, 1, other_codes)) * days / 365)
    tail, code = np.divmod(np.repeat(np.arange(counts.size), counts.ravel()), max(other_codes, 1))
    events = [pd.DataFrame({"tail": tail, "day": rng.uniform(0, days, len(tail)), "code": [f"N{n}" for n in code]})]
    read_on = np.arange(1, days * readings_a_day + 1) / max(readings_a_day, 1)
    values = {name: 100 + rng.normal(0, 2, (tails, 1)) + rng.normal(size=(tails, len(read_on))) for name in SENSORS}
    every = []
    for name, signs in parts.items():
        every.append(stays := _stays(rng, name, signs, tails, days))

        def spells(signs=signs, stays=stays):
            return _spells(
                rng, stays, signs, tails, days, lambda n: signs.lead * rng.lognormal(0, signs.spread, n) / 1.5
            )

        for tail, start, end in spells() if signs.code else ():
            seen = np.r_[start, rng.uniform(start, end, rng.poisson(signs.repeats_a_day * (end - start)))]
            events.append(pd.DataFrame({"tail": int(tail), "day": seen, "code": signs.code}))
        for tail, start, end in spells() if signs.sensor else ():
            values[signs.sensor][int(tail), (start < read_on) & (read_on <= end)] += signs.step
    stays, events = pd.concat(every, ignore_index=True), pd.concat(events).query("day < @days")
    readings = {"tail_number": names.repeat(len(read_on)), "measured_at": moment(np.tile(read_on, tails))}
    return Records(
        stays[["part_number", "failed"]].assign(
            tail_number=names[stays["tail"]],
            position=stays["part_number"],
            serial_number=[f"S{number:05}" for number in range(len(stays))],
            installed_at=moment(stays["start"]),
            removed_at=moment(stays["end"].where(stays["end"] < days)),
        ),
        pd.DataFrame(
            {
                "tail_number": names[events["tail"]],
                "occurred_at": moment(events["day"]),
                "code": events["code"].to_numpy(),
            }
        ),
        pd.DataFrame(readings | {name: value.ravel() for name, value in values.items()}) if readings_a_day else None,
    )
