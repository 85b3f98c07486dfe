"""What is wrong with the records."""

from collections.abc import Iterator

import sql
from assets.assembly.doubts import RECORD_CHECKS, gather_issues, record_doubts
from assets.stage import Metadata, stage
from assets.usage.sensors import sensor_checks
from resources.fleet import Fleet
from resources.settings import EVERY_PART

# These flag no forecast, so they may rest on fault trees and on fitted models.
FINDINGS = sql.names("checks/findings")


def _named_in_settings(fleet: Fleet) -> Iterator[tuple[str, str, str]]:
    """The file, the kind of thing, and its name."""
    hums, parts = fleet.settings.hums, fleet.settings.parts
    tied = [signal for part in parts.values() for source in part.from_hums.values() for _, signal in source.signals]
    named = {
        "part": [name for name in parts if name != EVERY_PART],
        "signal": [*(hums.signals or hums.ranges), *hums.derived, *hums.fatigue, *hums.units, *tied],
        "indicator": [name for part in parts.values() for name in [*(part.indicators or []), *part.conditions]],
    }
    yield from (("../fleet.toml", kind, name.strip()) for kind, names in named.items() for name in dict.fromkeys(names))
    for name, tree in fleet.systems.items():
        yield from ((f"../systems/{name}", "position", event) for event in tree.events if event not in tree.laws)


@stage(
    "assembly",
    after=[record_doubts, sensor_checks],
    tables=["data_issues"],
    checks=RECORD_CHECKS + FINDINGS,
    outside=lambda fleet: fleet.trees_fingerprint,
)
def data_issues(fleet: Fleet) -> Metadata:
    """Faults in files, records that disagree, faulty sensors, and names in the settings that match nothing."""
    store = fleet.store
    store.execute("CREATE OR REPLACE TABLE work.named_in_settings (path TEXT, kind TEXT, name TEXT)")
    named = (dict(zip(("path", "kind", "name"), row, strict=True)) for row in _named_in_settings(fleet))
    store.insert("work.named_in_settings", named)
    store.execute("INSERT INTO data_issues BY NAME FROM work.record_issues")
    gather_issues(store, "data_issues", FINDINGS)
    return dict(store.rows("SELECT rule, count(*) FROM data_issues GROUP BY rule"))
