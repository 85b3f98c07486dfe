"""Notices of failure, posted to the fleet's webhook if it has one."""

import http.client
import json
import os
import tomllib
import urllib.request
from contextlib import suppress
from pathlib import Path

from resources.intake import decode_text

WEBHOOK_VARIABLE = "FLEETLIFE_WEBHOOK"
_SECONDS_TO_ANSWER = 10
_LONGEST_CAUSE = 2000


def _webhook(folder: Path) -> str | None:
    """Read on its own, so that a mistake elsewhere in the settings can be reported too."""
    address = os.environ.get(WEBHOOK_VARIABLE)
    with suppress(OSError, ValueError, KeyError, TypeError):
        address = address or tomllib.loads(decode_text((folder / "fleet.toml").read_bytes()))["schedule"]["webhook"]
    return address if isinstance(address, str) and address else None


def notify(folder: Path, event: str, cause: str) -> str | None:
    """Returns why it was not delivered. The address is a secret, so no message holds it."""
    if (address := _webhook(folder)) is None:
        return None
    if not address.startswith(("http://", "https://")):
        return "the webhook is no http or https address"
    # Chat services read <...> as a link or a call to everyone, and the cause can quote users' text.
    text = f"Fleetlife, {folder.name}: {cause[:_LONGEST_CAUSE]}".replace("<", "‹").replace(">", "›")
    body = json.dumps({"text": text, "event": event, "fleet": folder.name}).encode()
    try:
        request = urllib.request.Request(address, body, {"Content-Type": "application/json"})
        urllib.request.urlopen(request, timeout=_SECONDS_TO_ANSWER).close()
    except (OSError, ValueError, http.client.HTTPException) as error:
        return f"the webhook did not take the notice ({getattr(error, 'reason', type(error).__name__)})"
    return None
