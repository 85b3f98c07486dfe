"""The keys of `fleet.toml` that govern how files are read."""

import hashlib
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any
from zoneinfo import available_timezones

from pydantic import AfterValidator, create_model

from fleetlife.settings import Section
from resources.intake.format_options import MISSING_VALUES, FormatOptions, InputOptions
from resources.intake.hums_options import HumsOptions
from resources.intake.kinds import KINDS, Kind
from resources.intake.recorders import added_recorders

# Raise this when a file would be read differently, so that the ledger reads it again.
READER_VERSION = 3


@cache
def zone_named(name: str) -> str:
    """The time zone's name in its proper case."""
    for zone in available_timezones():
        if zone.casefold() == name.strip().casefold():
            return zone
    raise ValueError(f'{name!r} is no time zone; write it like "Europe/Rome"')


def _section_of(kind: Kind) -> tuple[type[InputOptions], InputOptions]:
    """The model of a kind's section, and its default."""
    title = kind.folder.title().replace("_", "")
    headers: dict[str, Any] = dict.fromkeys(kind.column_names, (str | None, None))
    columns = create_model(f"{title}Columns", __base__=Section, __module__=__name__, **headers)
    keys: dict[str, Any] = {"columns": (columns, columns())}
    if kind.has_measures:
        keys["missing_values"] = (list[float], MISSING_VALUES)
    section = create_model(f"{title}Options", __base__=InputOptions, __module__=__name__, **keys)
    # Settings are pickled for the workers, and pickle finds a class by its name in its module.
    globals().update({columns.__name__: columns, section.__name__: section})
    return section, section()


if TYPE_CHECKING:
    TableSections = FormatOptions
else:
    TableSections = create_model(
        "TableSections", __base__=FormatOptions, **{folder: _section_of(kind) for folder, kind in KINDS.items()}
    )


class IntakeOptions(TableSections):
    """Beside these keys, a section for each kind of table."""

    timezone: Annotated[str, AfterValidator(zone_named)] = "UTC"
    hums: HumsOptions = HumsOptions()


def reading_fingerprint(options: IntakeOptions, kind: str) -> str:
    """Changes when files of this kind could read differently."""
    settings = options.model_dump_json(include={kind, "timezone", *FormatOptions.model_fields})
    if kind == "hums" and (added := added_recorders()):
        settings += f" {added}"
    return hashlib.sha256(f"{READER_VERSION} {settings}".encode()).hexdigest()[:16]
