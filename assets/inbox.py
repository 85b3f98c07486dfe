"""Reading the inbox into the store, through the file ledger."""

from datetime import datetime

from assets.stage import INBOX, Metadata, stage
from resources.fleet import Fleet
from resources.store import ledger


@stage(INBOX, own_transactions=True)
def hums_recordings(fleet: Fleet, months: tuple[datetime, datetime] | None = None) -> Metadata:
    """HUMS files reduced to moments and altitude profiles.

    Every run reads all new and changed files, whatever their date. A backfill also reads its months' files again.
    """
    again = "SELECT path FROM inbox.recordings WHERE started_at >= ? AND started_at < ?"
    return dict(ledger.sync(fleet, ledger.HUMS, set(fleet.store.column(again, list(months))) if months else ()))


@stage(INBOX, own_transactions=True)
def equipment_registers(fleet: Fleet) -> Metadata:
    """Which serial was installed where, and when."""
    return dict(ledger.sync(fleet, "registers"))


@stage(INBOX, own_transactions=True)
def removal_logs(fleet: Fleet) -> Metadata:
    """Unscheduled removals and their failure codes."""
    return dict(ledger.sync(fleet, "removals"))


@stage(INBOX, own_transactions=True)
def flight_hour_logs(fleet: Fleet) -> Metadata:
    """Hours flown by each aircraft each day."""
    return dict(ledger.sync(fleet, "flight_hours"))


@stage(INBOX, own_transactions=True)
def indicator_logs(fleet: Fleet) -> Metadata:
    """Parts' own health readings, and actuators' responses to a test command."""
    return dict(ledger.sync(fleet, "indicators") + ledger.sync(fleet, "test_signals"))


@stage(INBOX, own_transactions=True)
def mission_plans(fleet: Fleet) -> Metadata:
    """Planned sorties, and past flights labelled with the names that the plans use."""
    return dict(ledger.sync(fleet, "plans") + ledger.sync(fleet, "mission_labels"))


@stage(INBOX, own_transactions=True)
def stray_files(fleet: Fleet) -> Metadata:
    """Files outside the folders that are read. They are listed as skipped, so that a misplaced one is noticed."""
    return dict(ledger.sync(fleet, ledger.OTHER))
