"""Where notices go: a webhook, and the services that Apprise knows. An address is a secret, so no message holds it."""

import hashlib
import http.client
import json
import os
import tomllib
import urllib.request
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

WEBHOOK_VARIABLE, SEND_TO_VARIABLE, HEARTBEAT_VARIABLE = "FLEETLIFE_WEBHOOK", "FLEETLIFE_SEND_TO", "FLEETLIFE_HEARTBEAT"
SECONDS_TO_ANSWER = 10
Message = dict[str, str]  # text, event, fleet and time


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """A POST that is redirected arrives as a GET, without its notice, and is answered 200."""

    def redirect_request(self, *arguments: Any, **options: Any) -> None:
        return None


def _post(address: str, message: Message) -> str | None:
    if not address.startswith(("http://", "https://")):
        return "it is no http or https address"
    try:
        request = urllib.request.Request(address, json.dumps(message).encode(), {"Content-Type": "application/json"})
        urllib.request.build_opener(_NoRedirects).open(request, timeout=SECONDS_TO_ANSWER).close()
    except (OSError, ValueError, http.client.HTTPException) as error:
        return f"{getattr(error, 'code', '')} {getattr(error, 'reason', type(error).__name__)}".strip()
    return None


def _through_apprise(address: str, message: Message) -> str | None:
    import apprise

    services = apprise.Apprise(asset=apprise.AppriseAsset(app_id="Fleetlife", http_redirects=False))
    if not services.add(address):
        return "Apprise cannot read its address"
    title = f"Fleetlife, {message['fleet']}: {message['event'].replace('_', ' ')}"
    taken = services.notify(message["text"], title, apprise.NotifyType.WARNING, apprise.NotifyFormat.TEXT)
    return None if taken else "it refused, or could not be reached"


@dataclass(frozen=True)
class Destination:
    name: str  # as messages call it
    address: str
    send: Callable[[str, Message], str | None]  # returns why the message was not taken

    @property
    def key(self) -> str:
        """What the outbox knows it by."""
        return hashlib.sha256(self.address.encode()).hexdigest()[:16]


def _addresses(folder: Path, variable: str, section: str, key: str) -> list[str]:
    """Read on their own, so that a mistake elsewhere in the settings can be reported too."""
    if stated := os.environ.get(variable, "").split():
        return stated
    from resources.intake import decode_text

    try:
        text = decode_text((folder / "fleet.toml").read_bytes())
    except (OSError, ValueError):
        return []
    value = _setting(text, section, key)
    return [
        address for address in (value if isinstance(value, list) else [value]) if isinstance(address, str) and address
    ]


def _setting(text: str, section: str, key: str) -> object:
    """From the whole file, or if that is no TOML, from its section alone."""
    _, header, rest = f"\n{text}".partition(f"\n[{section}]")
    for piece in (text, header + rest.partition("\n[")[0]):
        try:
            return tomllib.loads(piece)[section][key]
        except (ValueError, KeyError, TypeError):
            continue
    return None


def destinations(folder: Path) -> list[Destination]:
    webhooks = _addresses(folder, WEBHOOK_VARIABLE, "schedule", "webhook")
    services = _addresses(folder, SEND_TO_VARIABLE, "notices", "send_to")
    return [Destination("the webhook", address, _post) for address in webhooks] + [
        Destination(f"address {number} of notices.send_to", address, _through_apprise)
        for number, address in enumerate(services, 1)
    ]


def has_destinations(folder: Path) -> bool:
    return bool(destinations(folder))


def send_heartbeat(folder: Path) -> str | None:
    """Returns why it was not taken. It is never kept for later, when it might no longer be true."""
    message = {"text": f"Fleetlife, {folder.name}: the night is published.", "event": "heartbeat", "fleet": folder.name}
    for address in _addresses(folder, HEARTBEAT_VARIABLE, "notices", "heartbeat"):
        if reason := _post(address, message):
            return f"the heartbeat was not taken ({reason})"
    return None
