"""Planned sorties, and what their missions' names mean."""

from assets.assembly.lives import lives
from assets.missions.types import mission_types
from assets.stage import Metadata, stage
from resources.fleet import Fleet


@stage("missions", after=[mission_types, lives], tables=["mission_names"])
def planned_sorties(fleet: Fleet) -> Metadata:
    """The sorties after the run's date, and each mission's name as a mix of the map's types."""
    store, names = fleet.store, fleet.settings.missions.names
    store.execute("CREATE OR REPLACE TABLE work.named_types (name TEXT, mission_type INT)")
    store.insert(
        "work.named_types", ({"name": name.strip(), "mission_type": n} for name in names for n in set(names[name]))
    )
    store.transform("sorties")
    return {"sorties": store.value("SELECT count(*) FROM work.sorties")}
