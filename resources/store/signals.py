"""From the signals of each recording to those of each flight: one name, one unit, and pieces joined."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import sql
from fleetlife.signals.fatigue import EXPONENTS, damage_of_joining
from fleetlife.signals.pooling import Recorded, pool
from resources.settings import Settings
from resources.store.database import Store

SIGNAL_TABLES = ("flight_extremes", "flight_measures", "signal_units")
_FEET_A_METRE = 1 / 0.3048


def _words(setting: Any) -> Iterator[str]:
    """Every key and every text within a setting, in lower case."""
    if isinstance(setting, str):
        yield setting.strip().casefold()
    elif isinstance(setting, dict | list | tuple):
        for part in setting.items() if isinstance(setting, dict) else setting:
            yield from _words(part)


def _choose_units(store: Store, settings: Settings) -> None:
    if not settings.hums.units and not store.rows("FROM inbox.moments WHERE coalesce(unit, long_name) NOTNULL LIMIT 1"):
        return
    recorded = [Recorded(**row) for row in store.records(sql.text("reads/signal_levels"))]
    in_use = set(_words(list(settings.model_dump(include={"hums", "parts"}, exclude_defaults=True).values())))
    chosen = {name.strip().casefold(): unit for name, unit in settings.hums.units.items()}
    rows = [
        {
            "signal": pooled.signal,
            "unit": pooled.unit,
            "tail_number": pooled.recorded.tail_number,
            "recorded_as": pooled.recorded.name,
            "long_name": pooled.recorded.long_name,
            "recorded_unit": pooled.recorded.unit,
            "archived": pooled.recorded.archived,
            **pooled.conversion._asdict(),
            "path": pooled.recorded.path,
            "warning": pooled.warning,
        }
        for pooled in pool(recorded, chosen, in_use)
    ]
    store.insert("signal_units", rows)


def _joined_damage(store: Store) -> Iterator[dict[str, Any]]:
    """Cycles that span two pieces are closed by counting the pieces' residues again, end to end."""
    for flight_id, signal, residues, damage in store.rows("FROM work.joined_fatigue ORDER BY flight_id, signal"):
        whole = damage + damage_of_joining([np.array(residue) for residue in residues])
        for exponent, value in zip(EXPONENTS, whole, strict=True):
            yield {"flight_id": flight_id, "signal": signal, "measure": f"damage_{exponent}", "value": value}


def assemble_signals(store: Store, settings: Settings) -> None:
    """Fill flight_moments and `SIGNAL_TABLES` from work.pieces, and bring work.profiles to one unit."""
    [(pieces, joined, altitude_units)] = store.rows(
        "SELECT count(*), bool_or(joined), count(DISTINCT altitude_unit) FROM work.pieces"
    )
    if pieces:
        _choose_units(store, settings)
        store.transform("signals")
    if joined:
        store.transform("joined_signals")
        store.insert("flight_measures", _joined_damage(store))
    if altitude_units > 1:
        store.execute(sql.text("transforms/profile_units"), {"feet_a_metre": _FEET_A_METRE})
