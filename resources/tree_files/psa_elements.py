"""XML from an untrusted file, as elements that know their line. No entity is expanded and nothing is fetched."""

import codecs
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.parsers import expat

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from resources.errors import SettingsError

MOST_BYTES = 32 << 20
MOST_NESTING = 200
_REMARKS = ("label", "attributes")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")


@dataclass(eq=False, slots=True)
class Element:
    """`element["name"]` is an attribute that must be there."""

    tag: str
    attributes: dict[str, str]
    path: Path
    line: int
    children: list["Element"] = field(default_factory=list)

    @property
    def place(self) -> str:
        return f"{self.path}, line {self.line}"

    def error(self, cause: str) -> SettingsError:
        return SettingsError(f"{self.place}: {cause}")

    def __getitem__(self, attribute: str) -> str:
        if not self.attributes.get(attribute):
            raise self.error(f'<{self.tag}> needs {attribute}="..."')
        return self.attributes[attribute]


class _Builder:
    """Leaves out labels and attribute lists, which change no result."""

    def __init__(self, path: Path) -> None:
        self.open = [Element("", {}, path, 0)]  # the elements not yet closed, under one that holds the root
        self.parser: Any = DefusedXMLParser(target=self)

    def here(self, tag: str = "") -> Element:
        """An element at the line that is being read."""
        return Element(tag, {}, self.open[0].path, self.parser.parser.CurrentLineNumber)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        element = self.here(tag.rpartition("}")[2])
        if len(self.open) > MOST_NESTING:
            raise element.error(f"elements are nested over {MOST_NESTING} deep; give inner formulas gates of their own")
        element.attributes = {key: value.strip() for key, value in attributes.items() if not key.startswith("{")}
        if self.open[-1].tag in _REMARKS:
            element.tag = self.open[-1].tag  # all that lies inside a remark is remark
        elif element.tag not in _REMARKS or len(self.open) == 1:
            self.open[-1].children.append(element)
        self.open.append(element)

    def end(self, _: str) -> None:
        self.open.pop()

    def data(self, text: str) -> None:
        if not text.isspace() and (inside := self.open[-1]).tag not in _REMARKS:
            raise inside.error(f"<{inside.tag}> holds the text {text.strip()[:40]!r}; only a <label> may hold text")

    def close(self) -> Element:
        return self.open[0].children[0]


def _decoded(data: bytes) -> str:
    """Editors change the encoding and leave the declaration, so a declaration counts only where UTF-8 fails."""
    try:
        if b"\0" not in data:
            return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        declared = _DECLARED.match(data)
        if declared and not (page := codecs.lookup(declared[1].decode()).name).startswith("utf"):
            return data.decode(page)
    from resources.intake import decode_text  # slow to import, and seldom needed

    return decode_text(data)


def read_elements(path: Path) -> Element:
    """The file's root element."""
    builder = _Builder(path)
    try:
        with path.open("rb") as file:
            if len(data := file.read(MOST_BYTES + 1)) > MOST_BYTES:
                raise SettingsError(f"{path}: the file is larger than {MOST_BYTES >> 20} MB")
        # Blank lines before the declaration are forbidden but harmless; they move behind it, to keep the numbering.
        builder.parser.feed(re.sub(r"\A(\s+)(<\?xml[^>]*>)", r"\2\1", _decoded(data)))
        return builder.parser.close()
    except ParseError as error:
        cause = expat.ErrorString(error.code)
        raise SettingsError(f"{path}, line {error.position[0]}: not well-formed XML: {cause}") from None
    except DefusedXmlException:
        raise builder.here().error("XML entities are not allowed; write their text in place") from None
    except (OSError, LookupError, ValueError) as error:
        raise SettingsError(f"{path}: {error}") from None
