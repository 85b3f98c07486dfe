"""TOML files that users type, checked against a model, with errors that name the file, the line and the cause."""

import difflib
import re
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from resources.errors import SettingsError

Model = TypeVar("Model", bound=BaseModel)


def toml_text(path: Path) -> str:
    content = path.read_bytes()
    if content.isascii() and b"\0" not in content:
        return content.decode().replace("\r\n", "\n").replace("\r", "\n")
    from resources.intake import decode_text  # it brings pandas, which `fleetlife tree` can do without

    return decode_text(content)


def read_toml(path: Path, model: type[Model]) -> Model:
    try:
        text = toml_text(path)
        return model.model_validate(tomllib.loads(text))
    except ValidationError as error:
        raise SettingsError("\n".join(_explain(path, text, model, dict(fault)) for fault in error.errors())) from None
    except (OSError, ValueError) as error:
        raise SettingsError(f"{path}: {error}") from None


def _explain(path: Path, text: str, model: type[BaseModel], error: dict[str, Any]) -> str:
    keys = [str(key) for key in error["loc"]]
    cause = error["msg"].removeprefix("Value error, ")
    if error["type"] == "extra_forbidden":
        known = _known_keys(model, keys[:-1])
        nearest = difflib.get_close_matches(keys[-1].lower(), known, n=1, cutoff=0.5)
        cause = "unknown key; " + (f"did you mean {nearest[0]}?" if nearest else f"the keys are {', '.join(known)}")
    elif error["type"] != "value_error" and not isinstance(error["input"], dict):
        cause += f", not {error['input']!r}"
    line = line_of(text, keys)
    return f"{path}{f', line {line}' if line else ''}: {'.'.join(keys)}{': ' if keys else ''}{cause}"


def _known_keys(annotation: Any, keys: Sequence[str]) -> list[str]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = {field.alias or name: field for name, field in annotation.model_fields.items()}
        if not keys:
            return list(fields)
        return _known_keys(fields[keys[0]].annotation, keys[1:]) if keys[0] in fields else []
    below = keys[1:] if getattr(annotation, "__origin__", None) is dict else keys
    return [key for inner in get_args(annotation) for key in _known_keys(inner, below)]


def line_of(text: str, keys: Sequence[str]) -> int | None:
    """tomllib keeps no positions, so follow the keys down the text."""
    code = re.sub(r"(?m)^\s*?#.*$", lambda comment: "\n" * comment[0].count("\n"), text)
    position = None
    for key in keys:
        pattern = re.compile(rf"""(?<![\w-]){re.escape(key)}["']?\s*[=.\]]""")
        # A name that ends a list looks like one that ends a section's header.
        for found in pattern.finditer(code, position or 0):
            if not found[0].endswith("]") or code[code.rfind("\n", 0, found.start()) + 1 :].lstrip().startswith("["):
                position = found.start()
                break
    return None if position is None else code.count("\n", 0, position) + 1
