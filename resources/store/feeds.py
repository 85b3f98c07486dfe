"""The fleet's events and readings, as the precursors method takes them."""

import sql
from fleetlife.methods.precursors.departures import gather_feeds
from fleetlife.methods.precursors.feeds import Feeds
from fleetlife.methods.precursors.screening import FEWEST_REMOVALS
from fleetlife.methods.precursors.timeline import TICK, seconds
from resources.store import Store


def _load(store: Store) -> Feeds:
    [(as_of, has_any)] = store.rows(
        "SELECT as_of, EXISTS (FROM work.events) OR EXISTS (FROM work.tail_readings) OR EXISTS (FROM readings) FROM run"
    )
    if not has_any:
        return Feeds(0, (), {})
    readings = store.frame(sql.text("reads/precursor_readings"), {"tick": TICK, "fewest": FEWEST_REMOVALS})
    return gather_feeds(store.frame(sql.text("reads/precursor_events")), readings, int(seconds(as_of)))


def load_feeds(store: Store) -> Feeds:
    """Worked out once a night."""
    return store.remembered("feeds", ["lives", "readings"], lambda: _load(store))
