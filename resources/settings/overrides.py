"""Settings given as KEY=VALUE, in place of those in `fleet.toml`."""

import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from fleetlife.identifiers import folded
from resources.errors import SettingsError
from resources.intake import decode_text
from resources.settings import Settings


def _parse(override: str) -> tuple[list[str], Any]:
    """The path of keys, and the value. Both are TOML, but a value that is plain text needs no quotes."""
    key, equals, text = override.partition("=")
    try:
        nested = tomllib.loads(f"{key.replace('.*.', '.' + repr('*') + '.')} {equals} 0")
    except tomllib.TOMLDecodeError:
        raise SettingsError(f"--set {override}: write it as KEY=VALUE, such as plan.service_level=0.95") from None
    keys: list[str] = []
    while isinstance(nested, dict) and nested:
        name, nested = nested.popitem()
        keys.append(name)
    if not keys:
        raise SettingsError(f"--set {override}: it has no key")
    try:
        return keys, tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return keys, text.strip()


def _apply(document: dict[str, Any], keys: list[str], value: Any) -> None:
    if keys[0] == "parts" and len(keys) > 1:
        same_part = (name for name in document.get("parts", {}) if folded(name) == folded(keys[1]))
        keys = ["parts", next(same_part, keys[1]), *keys[2:]]
    table = document
    for key in keys[:-1]:
        if not isinstance(table.get(key), dict):
            table[key] = {}
        table = table[key]
    table[keys[-1]] = value
    if keys == ["plan", "days"]:
        table.pop("until", None)  # it would win over the days


def overridden_settings(folder: Path, overrides: Sequence[str]) -> Settings:
    """The fleet's own settings must be valid, so that any fault found here lies in the overrides."""
    path = folder / "fleet.toml"
    document = tomllib.loads(decode_text(path.read_bytes())) if path.exists() else {}
    for override in overrides:
        _apply(document, *_parse(override))
    try:
        return Settings.model_validate(document)
    except ValidationError as error:
        causes = (
            f"--set {'.'.join(map(str, fault['loc']))}: "
            + ("unknown key" if fault["type"] == "extra_forbidden" else fault["msg"].removeprefix("Value error, "))
            for fault in error.errors()
        )
        raise SettingsError("\n".join(causes)) from None
