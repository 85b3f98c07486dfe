"""Fleets with records alone, in the situations that real ones are in, and scores of forecasts against the truth."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fleetlife.simulation.lives import Cause, PartKind, SimulatedLives, Situation

LEVELS = np.array([0.05, 0.5, 0.95])
DAYS = np.r_[0, np.geomspace(0.05, 3e6, 900)]
LONGEST_SCORED_DAYS = 3650
NEAT = PartKind()
RANDOM = PartKind((Cause(1, 4000),))
# Part numbers that can share a fleet.
KINDS = {
    "neat": NEAT,
    "random": RANDOM,
    "infant": PartKind((Cause(0.7, 5000),)),
    "repaired": PartKind(repaired=0.6),
    "modification": PartKind(recent=2, recent_days=700),
    "bad-batch": PartKind(recent=0.35, recent_days=270),
    "harsh-position": PartKind(first_position=0.5),
    "harsh-base": PartKind(coastal=0.5),
    "by-calendar": PartKind((Cause(3, 450, "days"),)),
    "by-landings": PartKind((Cause(3, 1200, "flights"),)),
    "overhauls": PartKind(overhaul_hours=1500),
    "two-modes": PartKind((Cause(6, 3000, code="WEAR"), Cause(0.7, 9000, code="SEAL"))),
    "two-modes-uncoded": PartKind((Cause(6, 3000), Cause(0.7, 9000))),
    "rogues": PartKind(repaired=1.0, rogue=0.25),
    "lognormal": PartKind((Cause(scale=1600, spread=0.6),)),
    "short-lived": PartKind((Cause(5, 48, "flights"),), positions=1),
}
REPAIRABLE = replace(NEAT, repaired=1.0)


def sparse_kinds(rng):
    """60 part numbers with about 0 to 5 random removals each."""
    lives = 365_000 / rng.lognormal(np.log(1.8), 0.7, 60)
    return {f"sparse-{number:02d}": PartKind((Cause(1, life),), positions=1) for number, life in enumerate(lives)}


def situations(rng):
    """By name. Each part number is scored by itself, under its name less any number at its end."""
    return {
        "kinds": Situation(KINDS),
        "bases not named": Situation({"harsh-base-unnamed": KINDS["harsh-base"]}, names_bases=False),
        "late log": Situation({"late-log": NEAT, "late-log-repaired": REPAIRABLE}, log_from=1100),
        "two years": Situation({"two-years": PartKind((Cause(3, 7000),))}, days=3650, records_from=2920),
        "parked": Situation({"parked": NEAT, "parked-by-calendar": KINDS["by-calendar"]}, parked=0.25),
        "depot": Situation({"depot": NEAT}, in_depot=0.25),
        "late reports": Situation({"late-reports": NEAT}, log_delay=45),
        "sparse": Situation(sparse_kinds(rng)),
    }


def write_lives(folder, situation, rng):
    simulated = SimulatedLives(situation, rng)
    for name, rows in simulated.tables.items():
        (folder / "inbox" / name).mkdir(parents=True)
        rows.to_csv(folder / "inbox" / name / f"{name}.csv", index=False)
    return simulated


def _pinball(quantiles, survival):
    """The mean loss in days that those quantiles will have under that survival curve."""
    chances, days = (
        -np.diff(np.r_[survival, 0]),
        np.minimum(np.r_[(DAYS[1:] + DAYS[:-1]) / 2, np.inf], LONGEST_SCORED_DAYS),
    )
    late = days[:, None] - np.minimum(quantiles, LONGEST_SCORED_DAYS)
    return (chances @ np.maximum(LEVELS * late, (LEVELS - 1) * late)).mean()


def score_parts(simulated, curves):
    """A row for each installed part, from the rows of `part_risk`. Those that cannot fail have no loss or coverage."""
    rows = []
    days, risks = curves["days_ahead"].to_numpy(), curves["risk_all_causes"].to_numpy()
    found = curves.groupby(["part_number", "serial_number"]).indices

    for key, part in simulated.installed.items():
        own, truth = found[key][np.argsort(days[found[key]])], part.survival(DAYS)
        row = {
            "part_number": key[0],
            "foreseen": np.interp(91, days[own], risks[own]),
            "true": np.interp(91, DAYS, 1 - truth),
        }
        if truth[-1] < 0.5:
            quantiles, best = np.interp(LEVELS, risks[own], days[own]), np.interp(LEVELS, 1 - truth, DAYS)
            row |= {"loss": _pinball(quantiles, truth), "best_loss": _pinball(best, truth)}
            row["inside"] = -np.diff(np.interp(quantiles[[0, 2]], DAYS, truth))[0]
        rows.append(row)
    return pd.DataFrame(rows)


def summarise(scores):
    groups = scores.groupby(scores["part_number"].str.rstrip("-0123456789"), sort=False)
    sums = groups[["loss", "best_loss", "foreseen", "true"]].sum()
    return pd.DataFrame(
        {
            "loss": sums["loss"] / sums["best_loss"],
            "inside": groups["inside"].mean(),
            "foreseen": sums["foreseen"] / sums["true"],
        }
    )
