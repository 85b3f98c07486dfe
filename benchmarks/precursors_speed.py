"""The cost of looking for precursors in a large fleet: `python -m benchmarks.precursors_speed`.

100 aircraft, 250 part numbers, 50,000 installed parts, six years, and a million events of which a third have a
position. None is a precursor, so every find is false.
"""

import time

import numpy as np
import pandas as pd

from fleetlife.methods.precursors.departures import gather_feeds
from fleetlife.methods.precursors.histories import Histories
from fleetlife.methods.precursors.screening import screen
from fleetlife.methods.precursors.tables import read_readings, read_stays
from fleetlife.methods.precursors.timeline import seconds
from tests.support.precursors import moment

TAILS, PART_NUMBERS, POSITIONS, STAYS_A_POSITION, DAYS, EVENTS, CODES = 100, 250, 2, 3, 2190, 1_000_000, 500


def _stays(number: int, rng: np.random.Generator) -> pd.DataFrame:
    changes = np.sort(rng.uniform(0, DAYS, (TAILS * POSITIONS, STAYS_A_POSITION - 1)))
    tail, position = np.divmod(np.arange(TAILS * POSITIONS).repeat(STAYS_A_POSITION), POSITIONS)
    ends = moment(np.pad(changes, ((0, 0), (0, 1)), constant_values=np.nan).ravel())
    stays = {"tail_number": tail, "position": number * POSITIONS + position, "removed_at": ends, "failed": ends.notna()}
    starts = moment(np.pad(changes, ((0, 0), (1, 0))).ravel())
    return read_stays(pd.DataFrame(stays).assign(installed_at=starts), "failed", ())


def main() -> None:
    rng, as_of = np.random.default_rng(0), int(seconds(moment(DAYS)))
    stays = [_stays(number, rng) for number in range(PART_NUMBERS)]
    code = (CODES * rng.random(EVENTS) ** 3).astype(int)
    events = pd.DataFrame({"tail_number": rng.integers(TAILS, size=EVENTS), "code": code, "position": code}).astype(
        "str"
    )
    events["position"] = events["position"].where(code % 3 == 0)
    events["occurred_at"] = moment(rng.uniform(0, DAYS, EVENTS))

    started = time.process_time()
    events.sort_values(["tail_number", "code", "occurred_at"])
    sorted_at = time.process_time()
    feeds = gather_feeds(events, read_readings(None, None).assign(part_number=""), as_of).of("")
    finds = sum(bool(screen(feeds, Histories.of(own, as_of))) for own in stays)
    spent = time.process_time() - sorted_at
    print(f"{spent:.1f} CPU-s, {spent / (sorted_at - started):.0f} times a sort of the events.")
    print(f"{finds} of {PART_NUMBERS} part numbers passed the screen.")


if __name__ == "__main__":
    main()
