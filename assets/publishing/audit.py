"""The audit: a bad night must not look like a good one."""

import sql
from assets.condition.readings import readings
from assets.forecasts.parts import part_rul
from assets.stage import Metadata, stage
from resources.fleet import Fleet
from resources.notices import notify
from resources.store import Store
from resources.store.audit import Comparison, compare_with_last_night

HOLDING_CHECK = "checks/blocking/no_large_loss"
_STALE_TABLES_NAMED = 5
_EVENTS = {"loss": "records_lost", "recovery": "store_recovered", "stale_table": "stale_tables"}


def why_held(store: Store) -> str | None:
    return store.value(sql.text(HOLDING_CHECK))


def _loss_warnings(comparisons: list[Comparison]) -> list[str]:
    losses = ", ".join(str(comparison) for comparison in comparisons if comparison.large)
    return [f"Much has been lost since the last night: {losses}. Risks may be understated."] if losses else []


def _stale_warnings(store: Store) -> list[str]:
    stale = store.rows("SELECT path, reason FROM stale_tables ORDER BY path")
    warnings = [f"{path} is stale, and its last good rows stand in: {reason}." for path, reason in stale]
    if (more := len(stale) - _STALE_TABLES_NAMED) > 0:
        warnings[_STALE_TABLES_NAMED:] = [f"{more:,} more are stale: see the table stale_tables."]
    return warnings


@stage(
    "warehouse", after=[part_rul, readings], tables=["audit", "stale_tables", "run_warnings"], checks=[HOLDING_CHECK]
)
def audit(fleet: Fleet) -> Metadata:
    """Compares this run with the last night. A large loss is announced, and with `publish.hold_loss` holds it."""
    store, comparisons = fleet.store, compare_with_last_night(fleet)
    store.insert("audit", map(vars, comparisons))
    store.execute(
        "INSERT INTO stale_tables SELECT path, kind, good_read_at, stale FROM inbox.files "
        "WHERE stale IS NOT NULL AND kind <> 'hums' ORDER BY path"
    )
    caveat = store.value("SELECT caveat FROM run") or fleet.caveat
    warnings = {
        "loss": _loss_warnings(comparisons),
        "recovery": store.column("FROM kept.recoveries"),
        "stale_table": _stale_warnings(store),
        "not_nightly": [caveat] if caveat else [],
    }
    ranked = enumerate(((kind, message) for kind, messages in warnings.items() for message in messages), start=1)
    store.insert("run_warnings", ({"rank": rank, "kind": kind, "message": text} for rank, (kind, text) in ranked))
    # Notices go before publishing, so that no kill can fall between a loss and its notice.
    notices = {event: " ".join(warnings[kind]) for kind, event in _EVENTS.items() if warnings[kind]}
    if held := why_held(store):
        notices["night_held"] = held
        del notices["records_lost"]
    for event, cause in notices.items() if not fleet.scenario_folder else ():
        notify(fleet.folder, event, cause)
    return {f"{comparison.measure} lost": comparison.share_lost for comparison in comparisons if comparison.share_lost}
