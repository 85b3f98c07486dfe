"""Warehouses written by hand, for tests of what is made of their tables."""

from contextlib import contextmanager

from resources.store import memory_store

TODAY = "DATE '2025-03-03'"


def fill(store, table, rows, **columns):
    """Each column is SQL of the row's number, `n`."""
    selected = ", ".join(f"{value} AS {name}" for name, value in columns.items())
    store.execute(f"INSERT INTO {table} BY NAME SELECT {selected} FROM (SELECT range::INT AS n FROM range({rows}))")


def part_keys(aircraft):
    """Part `n` is on aircraft `n` modulo their count."""
    return {
        "part_number": "'P'",
        "serial_number": "'S' || n",
        "tail_number": f"'T' || n % {aircraft}",
        "position": "'L' || n",
    }


@contextmanager
def quiet_fleet(aircraft=2, parts=4):
    """A store in which every part has a forecast and nothing is advised. The later an aircraft, the odder its risk."""
    with memory_store() as store:
        tail, ok, until = "'T' || n", "'ok'", f"{TODAY} + 21"
        fill(store, "run", 1, fleet="'Test'", simulated=True, as_of=TODAY, as_of_date=TODAY, version="'1'")
        fill(store, "part_rul", parts, **part_keys(aircraft), life=1, method="'mine'", status=ok)
        fill(store, "installations", parts, **part_keys(aircraft), life=1, installed_at=f"{TODAY} - 99")
        fill(store, "lives", parts, part_number="'P'", serial_number="'S' || n", life=1, outcome="'installed'")
        fill(
            store, "system_rul", aircraft, tail_number=tail, system="'aircraft'", driver_position="'L' || n", status=ok
        )
        fill(store, "replacement_plan", aircraft, tail_number=tail, until=until, positions="[]", status=ok)
        risks = {"risk": 0.9, "unusual_risk": f"n / {aircraft}", "removable_risk": 0}
        fill(
            store, "aircraft_outlook", aircraft, tail_number=tail, event="'grounding'", idle=False, until=until, **risks
        )
        yield store


def add_due(store, rows, kind, aircraft=2, **columns):
    usual = {"due_on": TODAY, "kind": f"'{kind}'", "reason": "'It is worn.'", "status": "'ok'"}
    fill(store, "due_list", rows, **(part_keys(aircraft) | usual | columns))


def add_alerts(store, rows, level, aircraft=2):
    fill(
        store,
        "alerts",
        rows,
        **part_keys(aircraft),
        level=f"'{level}'",
        indicator="'heat'",
        raised_at=TODAY,
        active=True,
    )
