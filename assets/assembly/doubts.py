"""Records that disagree, and the flags that faults in the records put on forecasts."""

import sql
from assets.condition.readings import readings
from assets.missions.sorties import planned_sorties
from assets.stage import Metadata, stage
from resources.fleet import Fleet
from resources.store import Store

RECORD_CHECKS = sql.names("checks/records")


def gather_issues(store: Store, table: str, checks: list[str]) -> None:
    """Each check's offending rows, under the name of its file."""
    for check in checks:
        rule = check.rpartition("/")[2]
        store.execute(f"INSERT INTO {table} BY NAME SELECT *, ? AS rule FROM ({sql.query(check)}) ORDER BY ALL", [rule])


@stage("assembly", after=[readings, planned_sorties])
def record_doubts(fleet: Fleet) -> Metadata:
    """Faults in files and records that disagree, and which installed parts each puts in doubt."""
    store = fleet.store
    store.transform("record_issues", "removal_gaps", "flying_gaps", "register_gaps")
    gather_issues(store, "work.record_issues", RECORD_CHECKS)
    for doubt in sql.names("doubts"):
        flagged = f"SELECT DISTINCT part_number, serial_number, flag FROM ({sql.query(doubt)})"
        store.execute(f"INSERT INTO work.doubts {flagged}")
    return dict(store.rows("SELECT flag, count(*) FROM work.doubts GROUP BY flag"))
