"""Forecasts from records alone against the true model, in the situations that real fleets are in.

python -m benchmarks.lives [SEEDS [FIRST_SEED [FLEET ...]]]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from assets.forecasts.parts import part_rul
from fleetlife.simulation.lives import Situation
from tests.support.fleets import run_in_memory
from tests.support.lives import score_parts, situations, summarise, write_lives

WITHOUT_EFFECTS = (
    "neat",
    "random",
    "infant",
    "overhauls",
    "lognormal",
    "by-",
    "two-",
    "short",
    "late",
    "parked",
    "depot",
    "sparse",
)


def run(situation: Situation, rng: np.random.Generator) -> tuple[pd.DataFrame, list[tuple[str, str, str]]]:
    """Each installed part's scores; and the part number, kind and subject of what the models found."""
    with tempfile.TemporaryDirectory() as folder:
        simulated = write_lives(Path(folder), situation, rng)
        with run_in_memory(Path(folder), part_rul) as store:
            curves = store.frame("SELECT part_number, serial_number, days_ahead, risk_all_causes FROM part_risk")
            findings = store.rows(
                "SELECT part_number, kind, coalesce(subject, '') FROM life_findings "
                "WHERE kind NOT IN ('pattern', 'borrowed')"
            )
    return score_parts(simulated, curves), findings


def main(seeds: int = 5, first_seed: int = 0, *fleets: str) -> None:
    scores, findings, plain, wrong = [], [], 0, 0
    for seed in range(first_seed, first_seed + seeds):
        for name, situation in situations(np.random.default_rng(seed)).items():
            if name in fleets or not fleets:
                scored, found = run(situation, np.random.default_rng([seed, *name.encode()]))
                scores.append(scored)
                findings += found
                alike = {part for part in situation.parts if part.startswith(WITHOUT_EFFECTS)}
                plain += len(alike)
                wrong += len(alike & {part for part, kind, _ in found if kind in ("effect", "rogues")})
        table = summarise(pd.concat(scores)).round(3)
        named = pd.Series([f"{kind} {subject}" for _, kind, subject in findings], dtype=object)
        named = named.groupby([part.rstrip("-0123456789") for part, *_ in findings])
        table["findings"] = named.agg(lambda kinds: ", ".join(f"{k} x{n}" for k, n in kinds.value_counts().items()))
        print(f"After seed {seed}:\n{table.to_string(na_rep='')}")
        print(f"Effects reported in {wrong} of {plain} part numbers that have none.", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:3]), *sys.argv[3:])
