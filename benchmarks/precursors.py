"""Precursors against gradient boosting tuned for each horizon, on simulated fleets: `python -m benchmarks.precursors`.

Both learn from a fleet's first two years, and forecast every part on each day of the next two. Give a seed, and
the names of fleets, to run fewer or others.
"""

import sys
import time
from collections.abc import Iterator

import numpy as np
import pandas as pd
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.metrics import brier_score_loss

from fleetlife.arrays import Bools, Floats, Ints
from fleetlife.methods.precursors.notebook import PrecursorModel
from tests.support.precursors import SENSORS, START, Records, Signs, moment, simulate

HORIZONS, LEARN_DAYS, DAYS = (2, 7, 30), 730, 1460
COUNT_DAYS, QUIET_DAYS_KEPT = (2, 7, 30), 8000
TUNING = [
    {"max_leaf_nodes": 4, "min_samples_leaf": 20},
    {"max_leaf_nodes": 8, "min_samples_leaf": 100},
    {"max_leaf_nodes": 16, "min_samples_leaf": 30},
]
FLEETS = {
    "message": (Signs(code="E1"), {}),
    "repeats": (Signs(code="E1", lead=10, repeats_a_day=0.5, false_a_year=4), {}),
    "step": (Signs(sensor="volt", lead=6), {"readings_a_day": 1}),
    "both": (Signs(code="E1", sensor="volt", lead=4, shown=0.7, step=2), {"readings_a_day": 1}),
    "hourly": (
        Signs(code="E1", sensor="volt", lead=1.5, spread=0.05, shown=0.97, false_a_year=8, step=0.9, shape=1.3),
        {"readings_a_day": 24, "other_codes": 4},
    ),
    "small": (Signs(code="E1", lead=5), {"tails": 8}),
    "none": (Signs(), {"readings_a_day": 1}),
    "none, no ageing": (Signs(shape=1), {}),
}


def _daily(rows: pd.DataFrame, column: str, tails: pd.Index) -> pd.DataFrame:
    day = np.ceil((rows[column] - START) / pd.Timedelta(days=1)).astype(int)
    return rows.assign(day=day, tail=tails.get_indexer(rows["tail_number"]))


def _features(records: Records, tail_numbers: pd.Series, day: Ints, age: Floats) -> Floats:
    """Age; each code's recent counts and the time since it was seen; each sensor against its last two months."""
    tails = pd.Index(sorted(set(records.stays["tail_number"])))
    tail, columns = tails.get_indexer(tail_numbers), [age]
    for _, seen in _daily(records.events, "occurred_at", tails).groupby("code"):
        counts, latest = np.zeros((len(tails), DAYS + 1)), np.full((len(tails), DAYS + 1), -1e3)
        np.add.at(counts, (seen["tail"], seen["day"]), 1)
        np.maximum.at(latest, (seen["tail"], seen["day"]), (seen["occurred_at"] - START) / pd.Timedelta(days=1))
        total, since = counts.cumsum(axis=1), day - np.maximum.accumulate(latest, axis=1)[tail, day]
        columns += [
            total[tail, day] - total[tail, np.maximum(day - np.minimum(days, age.astype(int) + 1), 0)]
            for days in COUNT_DAYS
        ]
        since = np.where(since < age, np.minimum(since, 60), 60)
        columns.append(np.round(8 * np.log2(1 + 2 * since)))  # few values, which are quick to bin
    for sensor in SENSORS if records.readings is not None else ():
        means = (
            _daily(records.readings, "measured_at", tails).pivot_table(sensor, "day", "tail").reindex(range(DAYS + 1))
        )
        away = means - means.rolling(60, min_periods=3).median().shift()
        columns += [away.rolling(days, min_periods=1).mean().to_numpy()[day, tail] for days in (1, 2, 4, 7, 14)]
    return np.column_stack(columns).astype(np.float32)


def _boosting(features: Floats, outcome: Bools, day: Floats, learn: Bools, test: Bools) -> Floats:
    """The settings and the number of trees are chosen on the last quarter of the time learnt from.

    For speed it sees all days before a removal but only some of the others, and its odds are corrected for that.
    """
    share = min(QUIET_DAYS_KEPT / learn.sum(), 1)
    learn = learn & (outcome | (np.random.default_rng(0).random(len(day)) < share))
    early, late = learn & (day < 0.75 * LEARN_DAYS), learn & (day >= 0.75 * LEARN_DAYS)
    tried = []
    for settings in TUNING:
        settings = settings | {"learning_rate": 0.1, "l2_regularization": 5, "max_bins": 63, "random_state": 0}
        model = HistGradientBoostingClassifier(max_iter=200, early_stopping=True, **settings)
        model.fit(features[early], outcome[early], X_val=features[late], y_val=outcome[late])
        tried.append((model.validation_score_.max(), max(int(model.validation_score_.argmax()), 1), settings))
    _, trees, settings = max(tried, key=lambda found: found[0])
    model = HistGradientBoostingClassifier(max_iter=trees, early_stopping=False, **settings)
    odds = share * np.exp(model.fit(features[learn], outcome[learn]).decision_function(features[test]))
    return odds / (1 + odds)


def compare(name: str, seed: int) -> Iterator[dict[str, object]]:
    """Brier scores. Forecasts that a scheduled removal cuts short of the horizon are left out for all."""
    signs, options = FLEETS[name]
    records = simulate({"P": signs}, seed, days=DAYS, **options)
    started = time.process_time()
    model = PrecursorModel().fit(*records.of("P"), as_of=moment(LEARN_DAYS))
    seconds = time.process_time() - started
    days = moment(np.arange(1, DAYS - max(HORIZONS)))
    ours = 1 - model.applied_to(*records.of("P")).survival(HORIZONS, at=days)
    without = PrecursorModel().fit(records.stays, records.events[:0], as_of=moment(LEARN_DAYS))
    by_age = 1 - without.applied_to(records.stays).survival(
        HORIZONS, at=days[days <= records.stays["removed_at"].max()]
    )
    ours = ours[: len(by_age)]
    rows = ours.index.to_frame(index=False)[["serial_number", "at"]].merge(records.stays, how="left")
    day, age, left = (
        ((later - earlier) / pd.Timedelta(days=1)).to_numpy()
        for later, earlier in (
            (rows["at"], START),
            (rows["at"], rows["installed_at"]),
            (rows["removed_at"], rows["at"]),
        )
    )
    features = _features(records, rows["tail_number"], day.astype(int), age) if signs.code or signs.sensor else None
    for horizon in HORIZONS:
        outcome, known = rows["failed"].to_numpy() & (left <= horizon), rows["failed"].to_numpy() | ~(left <= horizon)
        learn, test = known & (day <= LEARN_DAYS - horizon), known & (day > LEARN_DAYS)
        risks = {"precursors": ours[horizon][test], "life model": by_age[horizon][test]}
        if features is not None:
            risks["boosting"] = _boosting(features, outcome, day, learn, test)
        scores = {method: brier_score_loss(outcome[test], risk) for method, risk in risks.items()}
        yield {"fleet": name, "days": horizon, **scores, "signs": len(model.summary()), "fit seconds": seconds}


def main(seed: str = "1", *names: str) -> None:
    for name in names or FLEETS:
        scores = pd.DataFrame(compare(name, int(seed)))
        for rival in scores.columns.intersection(["boosting", "life model"]):
            scores[f"to {rival}"] = scores["precursors"] / scores[rival]
        print(scores.round(4).to_string(index=False), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
