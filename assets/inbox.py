"""Reading the inbox into the store, through the file ledger."""

from collections import Counter
from datetime import datetime

from assets.stage import INBOX, Metadata, stage
from resources.fleet import Fleet
from resources.intake.kinds import KINDS
from resources.store import ledger


def _read_kinds(fleet: Fleet, asset: str) -> Metadata:
    """Counts of the files of every kind that names this asset."""
    counts: Counter[str] = Counter()
    for kind in KINDS.values():
        if kind.asset == asset:
            counts += ledger.sync(fleet, kind.folder)
    return dict(counts)


@stage(INBOX, own_transactions=True)
def hums_recordings(fleet: Fleet, months: tuple[datetime, datetime] | None = None) -> Metadata:
    """HUMS files reduced to moments and altitude profiles.

    Every run reads all new and changed files, whatever their date. A backfill also reads its months' files again.
    """
    again = "SELECT path FROM inbox.recordings WHERE started_at >= ? AND started_at < ?"
    return dict(ledger.sync(fleet, ledger.HUMS, set(fleet.store.column(again, list(months))) if months else ()))


@stage(INBOX, own_transactions=True)
def equipment_registers(fleet: Fleet) -> Metadata:
    """Which serial was installed where and when, and each aircraft's type, base and state."""
    return _read_kinds(fleet, "equipment_registers")


@stage(INBOX, own_transactions=True)
def removal_logs(fleet: Fleet) -> Metadata:
    """Removals, and why the parts came off."""
    return _read_kinds(fleet, "removal_logs")


@stage(INBOX, own_transactions=True)
def flight_hour_logs(fleet: Fleet) -> Metadata:
    """Hours flown by each aircraft each day, and summaries of how it was flown."""
    return _read_kinds(fleet, "flight_hour_logs")


@stage(INBOX, own_transactions=True)
def indicator_logs(fleet: Fleet) -> Metadata:
    """Health readings, fault messages, and actuators' responses to a test command."""
    return _read_kinds(fleet, "indicator_logs")


@stage(INBOX, own_transactions=True)
def mission_plans(fleet: Fleet) -> Metadata:
    """Planned sorties, and past flights labelled with the names that the plans use."""
    return _read_kinds(fleet, "mission_plans")


@stage(INBOX, own_transactions=True)
def stray_files(fleet: Fleet) -> Metadata:
    """Files outside the folders that are read. They are listed as skipped, so that a misplaced one is noticed."""
    return dict(ledger.sync(fleet, ledger.OTHER))
