"""The run's tables, read once and grouped as the pages need them."""

from collections import defaultdict
from functools import cached_property
from typing import Any

import numpy as np

import sql
from fleetlife.arrays import Floats
from fleetlife.history import UNITS
from resources.outputs.report.wording import page_name
from resources.settings import Settings
from resources.store import Store

Row = dict[str, Any]
Curve = dict[str, Floats]


class Pages:
    """Where each thing's page is, below `reports/`. Only installed parts have one."""

    def __init__(self, parts: list[Row]) -> None:
        self._installed = {(row["part_number"], row["serial_number"]) for row in parts}

    def aircraft(self, tail: str) -> str:
        return page_name("aircraft", tail)

    def evidence(self, part_number: str) -> str:
        return page_name("evidence", part_number)

    def part(self, part_number: str, serial_number: str) -> str | None:
        key = part_number, serial_number
        return page_name("parts", *key) if key in self._installed else None


class Results:
    def __init__(self, store: Store, settings: Settings) -> None:
        self.store, self.settings = store, settings
        [self.run] = store.records("FROM run")
        self.parts = store.records("FROM part_rul ORDER BY tail_number, position, part_number, serial_number")
        self.pages = Pages(self.parts)

    def rows(self, name: str) -> list[Row]:
        return self.store.records(sql.text(f"report/{name}"))

    def grouped(self, query: str, *keys: str) -> defaultdict[Any, list[Row]]:
        """By one key's value, or by a tuple of several."""
        groups = defaultdict(list)
        for row in self.store.records(query):
            groups[tuple(row[key] for key in keys) if len(keys) > 1 else row[keys[0]]].append(row)
        return groups

    def curves(self, query: str, *keys: str) -> dict[Any, Curve]:
        """The same for long tables of numbers: arrays by column, NaN for NULL."""
        frame = self.store.frame(query)
        columns = {name: frame[name].to_numpy(float, na_value=np.nan) for name in frame if name not in keys}
        groups = frame.groupby(list(keys) if len(keys) > 1 else keys[0], sort=False).indices
        return {key: {name: values[rows] for name, values in columns.items()} for key, rows in groups.items()}

    @cached_property
    def part_risk(self) -> dict[tuple[str, str], Curve]:
        return self.curves(
            "FROM part_risk ORDER BY flights_ahead, hours_ahead, days_ahead", "part_number", "serial_number"
        )

    @cached_property
    def system_risk(self) -> dict[tuple[str, str], Curve]:
        return self.curves("FROM system_risk ORDER BY flights_ahead, hours_ahead, days_ahead", "tail_number", "system")

    @cached_property
    def choices(self) -> dict[str, Row]:
        return {row["part_number"]: row for row in self.store.records("FROM part_number_summary ORDER BY part_number")}

    @cached_property
    def alerts(self) -> list[Row]:
        """Those not cleared, the gravest first; of a part's, only its gravest."""
        return self.rows("alerts")


def unit_of(curve: Curve) -> str:
    return next(unit for unit in UNITS if np.isfinite(curve[f"{unit}_ahead"]).any())


def life_unit(row: Row) -> str:
    """The first unit in which a row of quantiles has any."""
    return next((unit for unit in UNITS if row[f"{unit}_p05"] is not None), "flights")
