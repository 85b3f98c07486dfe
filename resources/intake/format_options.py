"""The keys that say how any file is written."""

import codecs
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator

from fleetlife.settings import Section

MISSING_VALUES = [-999, -999.25, -9999, -32768, -99999]


def _encoding(name: str) -> str:
    try:
        b"a".decode(name, errors="ignore")
    except LookupError:
        raise ValueError(f'{name!r} is no text encoding; try "cp1252" or "cp1251"') from None
    return codecs.lookup(name).name


def _lower_case(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


class FormatOptions(Section):
    """At the top they hold for every input; in a section, for that input."""

    date_order: Annotated[Literal["dmy", "mdy", "ymd"], BeforeValidator(_lower_case)] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: Annotated[str, AfterValidator(_encoding)] | None = None


class InputOptions(FormatOptions):
    sheet: str | None = None
