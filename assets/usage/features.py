"""Cumulative features, their ranking, and hazard zones."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from assets.stage import Metadata, stage
from assets.usage.sensors import sensor_checks
from fleetlife.arrays import generator_for
from fleetlife.history import Flights
from fleetlife.methods.usage.comparison import FEWEST_REMOVALS_FOR_USAGE
from fleetlife.methods.usage.features import Ranking, RecordedLives, cumulative_totals, rank_features
from fleetlife.methods.usage.method import felt_history
from fleetlife.methods.usage.studies import feature_likeness
from fleetlife.methods.usage.wear import WearModel, WearPrior, fit_wear_model
from fleetlife.survival.hazard_zones import FAMILY_NAMES, fit_hazard_zone
from resources.fleet import Fleet
from resources.store.history import load_flights
from resources.store.models import save_models
from resources.store.records import StoreRecords

_MOST_LIFE_FEATURES = 2_000_000  # rows
_FEATURES_COMPARED = 20
_ZONE_DRAWS = 500
_ZONE_LEVELS = {"value_p05": 0.05, "value_p50": 0.5, "value_p95": 0.95}


def _recorded_lives(fleet: Fleet, fewest_removals: int) -> Iterator[tuple[str, RecordedLives]]:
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


def _insert_all(fleet: Fleet, table: str, frames: list[pd.DataFrame]) -> None:
    if frames:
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
    for part_number, recorded in _recorded_lives(fleet, fewest_removals=2):
        ranking = rank_features(recorded)
        rows = _ranking_rows(recorded, ranking, fleet.settings.features.selected)
        rankings.append(rows.assign(part_number=part_number))
        best[f"best for {part_number}"] = ", ".join(f"{row.moment} of {row.signal}" for row in rows[:1].itertuples())
        if recorded.removals >= FEWEST_REMOVALS_FOR_USAGE and ranking.stnr.any():
            pairs, groups = _likeness_rows(recorded, ranking)
            correlations.append(pairs.assign(part_number=part_number))
            clusters.append(groups.assign(part_number=part_number))
    _insert_all(fleet, "feature_ranking", rankings)
    _insert_all(fleet, "feature_correlations", correlations)
    _insert_all(fleet, "feature_clusters", clusters)
    return best


def _selected(fleet: Fleet) -> dict[str, list[tuple[str, str, int]]]:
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
    count, selected = len(load_flights(store).features), _selected(fleet)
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
    _insert_all(fleet, "life_features", frames)
    return {"features": count}


def _zone_row(recorded: RecordedLives, signal: str, moment: str, direction: int, rng: np.random.Generator) -> Metadata:
    feature = np.array([recorded.flights.features.index((signal, moment))])
    sample = recorded.sample(recorded.totals(direction * recorded.flights.increments(feature)), 0)
    zone = fit_hazard_zone(sample, _ZONE_DRAWS, rng)
    return {
        "signal": signal,
        "moment": moment,
        "direction": direction,
        "family": FAMILY_NAMES[np.bincount(zone.family).argmax()],
        **dict(zip(_ZONE_LEVELS, direction * zone.quantiles(list(_ZONE_LEVELS.values())), strict=True)),
        "wear_out_removals": sample.failures,
        "censored_lives": len(sample.age) - sample.failures,
    }


@stage("usage", after=[feature_ranking], tables=["hazard_zones", "wear_drivers"], checks=["removals_suffice_for_zones"])
def hazard_zones(fleet: Fleet) -> Metadata:
    """The zone of each selected feature, and the wear indices and zones that the usage method follows."""
    settings, selected, models, zones, drivers = fleet.settings, _selected(fleet), {}, [], []
    for part_number, recorded in _recorded_lives(fleet, FEWEST_REMOVALS_FOR_USAGE):
        for signal, moment, direction in selected.get(part_number, []):
            rng = generator_for(settings.seed, "zone", part_number, signal, moment)
            zones.append({"part_number": part_number} | _zone_row(recorded, signal, moment, direction, rng))
        rng, prior = generator_for(settings.seed, "wear", part_number), WearPrior(settings.part(part_number).drivers)
        model = models[part_number] = fit_wear_model(recorded, settings.forecast.particles, rng, prior)
        terms = pd.DataFrame(model.terms.names(recorded.flights), columns=["signal", "moment"])
        terms = terms.assign(part_number=part_number, power=model.terms.power, share=model.shares)
        drivers.append(terms.sort_values("share", ascending=False, kind="stable"))
    fleet.store.insert("hazard_zones", zones)
    _insert_all(fleet, "wear_drivers", drivers)
    save_models(fleet.store, WearModel, models)
    return {"part numbers with a wear model": len(models)}
