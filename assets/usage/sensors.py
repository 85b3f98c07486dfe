"""Whether the signals can be trusted, which of them each part feels, and which aircraft fly other missions now."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from assets.assembly.lives import lives
from assets.missions.types import mission_types
from assets.stage import Metadata, stage
from fleetlife.flying.changes import start_chances
from fleetlife.history import Flights
from fleetlife.identifiers import folded
from fleetlife.methods.usage.sensors.faults import fault_table
from fleetlife.methods.usage.sensors.search import find_faults
from fleetlife.methods.usage.sides import likely_pairs
from fleetlife.methods.usage.terms import names_feature
from fleetlife.signals.expressions import parse_expression
from resources.fleet import Fleet
from resources.store import Store
from resources.store.history import SensorReport, checked_flights, raw_flights
from resources.store.models import save_models

_LEAST_CHANCE_REPORTED = 0.99
Spelling = dict[str, str]  # each recorded signal's name, by its folded form


def _sources(fleet: Fleet, recorded: Spelling) -> dict[str, set[str]]:
    """The recorded signals behind each derived signal and exceedance, where any of them is kept."""
    sources: dict[str, set[str]] = {}
    for name, text in (fleet.settings.hums.derived | fleet.settings.hums.exceedances).items():
        used = [recorded[key] for key in map(folded, parse_expression(text).signals) if key in recorded]
        name = recorded.get(folded(name), name)
        behind = {source for signal in used if signal != name for source in sources.get(signal, {signal})}
        if behind:
            sources[name] = behind
    return sources


def _store_repairs(store: Store, flights: Flights) -> None:
    flight_ids = np.array(store.column("SELECT flight_id FROM work.flight_order ORDER BY flight_index"), dtype=object)
    blocks = []
    for feature, (signal, moment) in enumerate(flights.features):
        if touched := [repair.flights for repair in flights.repairs if repair.signal == signal]:
            rows = np.unique(np.concatenate(touched))
            names = {"signal": np.full(len(rows), signal), "moment": np.full(len(rows), moment)}
            blocks.append(
                {"flight_id": flight_ids[rows], "value": flights.levels(np.array([feature]))[rows, 0]} | names
            )
    store.insert_columns("repaired_features", blocks)


def _mission_changes(flights: Flights, history_flights: int) -> Iterator[Metadata]:
    if flights.traits is None:
        return
    for tail in np.unique(flights.tail):
        own = np.flatnonzero(flights.tail == tail)[-history_flights:]
        chances = start_chances(flights.traits[own])
        if 1 - chances[0] > _LEAST_CHANCE_REPORTED:
            start = 1 + int(np.argmax(chances[1:]))
            yield {
                "tail_number": flights.tail_numbers[tail],
                "changed_at": flights.started_at[own[start]],
                "flights_since": len(own) - start,
                "probability": 1 - chances[0],
            }


def _store_part_signals(fleet: Fleet, flights: Flights, recorded: Spelling) -> None:
    """What the settings say that each part feels and what wears it, and the pairs that they might add."""
    positions = dict(fleet.store.rows("SELECT part_number, list(DISTINCT position) FROM installations GROUP BY 1"))
    felt, drivers, position_pairs = [], [], []
    for part_number in sorted(positions):
        part, own_positions = fleet.settings.part(part_number), sorted(positions[part_number])
        for signal, by_position in part.signals.items():
            sources = {folded(position): recorded.get(folded(name), name) for position, name in by_position.items()}
            felt += [(part_number, signal, position, sources.get(folded(position))) for position in own_positions]
        measures = {measure for _, measure in flights.features}
        features = [*flights.features, *((signal, measure) for signal in part.signals for measure in measures)]
        drivers += [(part_number, name, any(names_feature(name, known) for known in features)) for name in part.drivers]
        if not part.signals:
            position_pairs += [(part_number, *pair) for pair in likely_pairs(own_positions, numbered=True)]
    given = {source for *_, source in felt}
    sided = likely_pairs(recorded.values())
    pairs = [
        (*places, *signals)
        for signals in likely_pairs(recorded.values(), numbered=True)
        for places in position_pairs
        if given.isdisjoint(signals) and (signals in sided or not likely_pairs(places[1:]))
    ]
    for table, columns, rows in (
        ("part_signals", ["signal", "position", "source_signal"], felt),
        ("named_drivers", ["driver", "recorded"], drivers),
        ("signal_pairs", ["left_position", "right_position", "left_signal", "right_signal"], pairs),
    ):
        fleet.store.insert(table, pd.DataFrame(rows, columns=["part_number", *columns]))


@stage(
    "usage",
    after=[mission_types, lives],
    tables=["sensor_faults", "repaired_features", "mission_changes", "part_signals", "named_drivers", "signal_pairs"],
)
def sensor_checks(fleet: Fleet) -> Metadata:
    """Stuck sensors and changes of unit or gain, which are then undone; and aircraft whose missions have changed."""
    store, settings = fleet.store, fleet.settings
    if not store.value("SELECT count(*) FROM recorded_flights"):
        save_models(store, SensorReport, {})
        return {"faults": "none: there are no recordings"}
    raw = raw_flights(store)
    recorded = {folded(signal): signal for signal, _ in raw.features}
    trusted = {recorded.get(folded(name), name) for name in settings.features.trusted}
    faults = find_faults(raw, _sources(fleet, recorded), trusted)
    defined = [*settings.hums.derived, *settings.hums.fatigue, *settings.hums.exceedances]
    report = SensorReport(tuple(faults), tuple(recorded.get(folded(name), name) for name in defined))
    save_models(store, SensorReport, {"fleet": report})

    flights = checked_flights(raw, report)
    if faults:
        store.insert("sensor_faults", fault_table(faults))
        _store_repairs(store, flights)
    store.insert("mission_changes", _mission_changes(flights, settings.forecast.history_flights))
    _store_part_signals(fleet, flights, recorded)
    return {"faults": len(faults)}
