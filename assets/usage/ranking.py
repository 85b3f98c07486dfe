"""Cumulative features and their ranking."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from assets.stage import Metadata, stage
from assets.usage.sensors import sensor_checks
from fleetlife.history import Flights
from fleetlife.methods.usage.comparison import FEWEST_REMOVALS_FOR_USAGE
from fleetlife.methods.usage.features import Ranking, RecordedLives, cumulative_totals, rank_features
from fleetlife.methods.usage.method import felt_history
from fleetlife.methods.usage.studies import feature_likeness
from resources.fleet import Fleet
from resources.store.history import load_flights
from resources.store.records import StoreRecords

_MOST_LIFE_FEATURES = 2_000_000  # rows
_FEATURES_COMPARED = 20


def recorded_lives(fleet: Fleet, fewest_removals: int) -> Iterator[tuple[str, RecordedLives]]:
    """The part numbers with so many recorded wear-outs. The others are passed over in the query, at no cost."""
    part_numbers = fleet.store.column(
        "SELECT part_number FROM lives WHERE outcome = 'wear_out' AND recorded_share > 0 "
        "GROUP BY 1 HAVING count(*) >= ? ORDER BY 1",
        [fewest_removals],
    )
    inputs = StoreRecords(fleet).inputs() if part_numbers else {}
    for done, part_number in enumerate(part_numbers):
        fleet.progress("learning from removals", done, len(part_numbers))
        recorded = RecordedLives(*felt_history(inputs[part_number]))
        if recorded.removals >= fewest_removals and recorded.flights.features:
            yield part_number, recorded


def _named(flights: Flights, features: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame([flights.features[feature] for feature in features], columns=["signal", "moment"])


def insert_all(fleet: Fleet, table: str, frames: list[pd.DataFrame]) -> None:
    if frames := [frame for frame in frames if len(frame)]:
        fleet.store.insert(table, pd.concat(frames))


def _ranking_rows(recorded: RecordedLives, ranking: Ranking, selected: int) -> pd.DataFrame:
    rank = np.arange(len(ranking.feature)) + 1
    return _named(recorded.flights, ranking.feature).assign(
        rank=rank,
        stnr=ranking.stnr,
        selected=(rank <= selected) & (ranking.stnr > 0),
        beats_hours=ranking.stnr > ranking.hours_stnr * (1 + 1e-9),
        mean_at_removal=ranking.mean,
        sd_at_removal=ranking.sd,
        wear_out_removals=recorded.removals,
    )


def _likeness_rows(recorded: RecordedLives, ranking: Ranking) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Correlations, and clusters."""
    best = ranking.feature[ranking.stnr > 0][:_FEATURES_COMPARED]
    likeness, names = feature_likeness(recorded, best), _named(recorded.flights, best)
    pairs = names.merge(names.add_prefix("other_"), how="cross")
    return (
        pairs.assign(correlation=likeness.correlation.ravel(), hourly_correlation=likeness.hourly_correlation.ravel()),
        names.assign(rank=names.index + 1, cluster=likeness.cluster),
    )


@stage(
    "usage",
    after=[sensor_checks],
    tables=["feature_ranking", "feature_correlations", "feature_clusters"],
    checks=["usage_beats_hours"],
)
def feature_ranking(fleet: Fleet) -> Metadata:
    """Features ranked by signal-to-noise ratio at wear-out removals; the best five are selected."""
    rankings, correlations, clusters, best = [], [], [], {}
    for part_number, recorded in recorded_lives(fleet, fewest_removals=2):
        ranking = rank_features(recorded)
        rows = _ranking_rows(recorded, ranking, fleet.settings.features.selected)
        rankings.append(rows.assign(part_number=part_number))
        best[f"best for {part_number}"] = ", ".join(f"{row.moment} of {row.signal}" for row in rows[:1].itertuples())
        if recorded.removals >= FEWEST_REMOVALS_FOR_USAGE and ranking.stnr.any():
            pairs, groups = _likeness_rows(recorded, ranking)
            correlations.append(pairs.assign(part_number=part_number))
            clusters.append(groups.assign(part_number=part_number))
    insert_all(fleet, "feature_ranking", rankings)
    insert_all(fleet, "feature_correlations", correlations)
    insert_all(fleet, "feature_clusters", clusters)
    return best


def selected_features(fleet: Fleet) -> dict[str, list[tuple[str, str, int]]]:
    """For each part number: signal, moment and direction of its selected features, the best first."""
    return dict(
        fleet.store.rows(
            "SELECT part_number, list((signal, moment, sign(mean_at_removal)) ORDER BY rank) FROM feature_ranking "
            "WHERE selected GROUP BY 1 ORDER BY 1"
        )
    )


@stage("usage", after=[feature_ranking], tables=["life_features"])
def cumulative_features(fleet: Fleet) -> Metadata:
    """Each feature's sum over each life. The warehouse's view of the same name has it flight by flight."""
    store = fleet.store
    if not store.value("SELECT count(*) FROM recorded_flights"):
        return {"features": 0}
    count, selected = len(load_flights(store).features), selected_features(fleet)
    keep_all = count * store.value("SELECT count(*) FROM lives") <= _MOST_LIFE_FEATURES
    frames, inputs = [], StoreRecords(fleet).inputs()
    for part_number in inputs if keep_all else selected:
        lives, flights = felt_history(inputs[part_number])
        if keep_all:
            features, increments = np.arange(len(flights.features)), flights.all_increments
        else:
            features = np.array([flights.features.index(chosen[:2]) for chosen in selected[part_number]])
            increments = flights.increments(features)
        keys = inputs[part_number].lives[["part_number", "serial_number", "life"]]
        totals = cumulative_totals(lives, flights, increments)
        frames.append(keys.merge(_named(flights, features), how="cross").assign(value=totals.ravel()))
    insert_all(fleet, "life_features", frames)
    return {"features": count}
