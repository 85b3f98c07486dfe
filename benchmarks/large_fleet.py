"""A fleet of records alone, at any size: `python -m benchmarks.large_fleet FOLDER`.

Each part number has two positions on each aircraft. Most fail at random and one in ten wears out, with mean lives from
3,000 to 60,000 hours. The files need nothing that release 0.1.0 could not read.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

FIRST_DAY = np.datetime64("2020-01-01")
DAYS = 6 * 365


def _installations(aircraft: int, positions: int, flown: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    """`flown` is each aircraft's running total of hours at the start of each day. A day of DAYS means still on."""
    part_numbers = (positions + 1) // 2
    shape = np.where(np.arange(part_numbers) % 10 == 0, 3.0, 1.0)
    scale = np.exp(rng.uniform(np.log(3000), np.log(60_000), part_numbers))
    tail, position = np.indices((aircraft, positions)).reshape(2, -1)
    part, side = np.divmod(position, 2)
    start, generations = np.zeros(len(tail), int), []
    # One search serves all aircraft once their totals are stacked end to end.
    apart = 2 * flown.max()
    stacked = (flown + apart * np.arange(aircraft)[:, None]).ravel()
    while len(tail):
        fails_at = np.minimum(flown[tail, start] + scale[part] * rng.weibull(shape[part]), apart - 1)
        end = np.clip(np.searchsorted(stacked, fails_at + apart * tail) - tail * DAYS, start + 1, DAYS)
        generations.append(pd.DataFrame({"tail": tail, "part": part, "side": side, "start": start, "end": end}))
        tail, part, side, start = (values[end < DAYS] for values in (tail, part, side, end))
    return pd.concat(generations, ignore_index=True)


def write_large_fleet(folder: Path, aircraft: int, positions: int, days: int = DAYS, seed: int = 0) -> int:
    """The records of the first `days` days, in place of any that are there. Returns the number of installed parts."""
    rng = np.random.default_rng(seed)
    flights = rng.poisson(rng.uniform(1.5, 3, (aircraft, 1)), (aircraft, DAYS))
    hours = np.round(flights * rng.uniform(1.2, 1.8, (aircraft, 1)), 1)
    stays = _installations(aircraft, positions, hours.cumsum(axis=1) - hours, rng).query("start < @days")
    register = pd.DataFrame(
        {
            "part_number": stays["part"].map("P{:04d}".format),
            "serial_number": stays.index.map("S{:07d}".format),
            "tail_number": stays["tail"].map("T{:03d}".format),
            "position": (2 * stays["part"] + stays["side"]).map("POS{:04d}".format),
            "installed_at": FIRST_DAY + stays["start"].to_numpy(),
            "removed_at": np.where(stays["end"] < days, FIRST_DAY + stays["end"].to_numpy(), np.datetime64("NaT")),
        }
    )
    removals = register.dropna()[["part_number", "serial_number", "removed_at"]].assign(failure_code="FAULT")
    tail, day = np.indices((aircraft, days)).reshape(2, -1)
    log = {"tail_number": np.char.mod("T%03d", tail), "date": FIRST_DAY + day}
    log |= {"hours": hours[tail, day], "flights": flights[tail, day]}
    for kind, table in {"registers": register, "removals": removals, "flight_hours": pd.DataFrame(log)}.items():
        (folder / "inbox" / kind).mkdir(parents=True, exist_ok=True)
        table.to_csv(folder / "inbox" / kind / f"{kind}.csv", index=False)
    (folder / "fleet.toml").write_text('name = "Large fleet"\nsimulated = true\n')
    return int(register["removed_at"].isna().sum())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--aircraft", type=int, default=100)
    parser.add_argument("--positions", type=int, default=500, help="on each aircraft")
    arguments = parser.parse_args()
    print(f"{write_large_fleet(arguments.folder, arguments.aircraft, arguments.positions):,} installed parts")


if __name__ == "__main__":
    main()
