"""Notices to the people who look after a fleet. Each waits in an outbox until every destination has taken it."""

from resources.notices.destinations import WEBHOOK_VARIABLE, has_destinations, send_heartbeat
from resources.notices.outbox import deliver, notify

__all__ = ["WEBHOOK_VARIABLE", "deliver", "has_destinations", "notify", "send_heartbeat"]
