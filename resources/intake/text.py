"""Bytes to text, whatever saved them."""

import codecs
import re

from resources.intake.results import Unreadable

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_HEAD = 4096
DEFAULT_CODE_PAGE = "cp1252"


def _wide_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:_HEAD].rstrip(b"\0")
    even, odd = (head[start::2].count(0) / max(len(head) / 2, 1) for start in (0, 1))
    return None if abs(even - odd) < 0.5 else "utf-16-le" if odd > even else "utf-16-be"


def to_utf8(data: bytes, code_page: str | None = None) -> tuple[bytes, bool]:
    """UTF-8 without a mark or NULs, and whether the code page had to be assumed."""
    assumed = False
    if wide := _wide_encoding(data):
        data = data.decode(wide, errors="replace").encode()
    elif len(_CONTROL.findall(data, 0, _HEAD)) > 2 + 0.03 * min(len(data), _HEAD):
        raise Unreadable("this is not text, nor a spreadsheet, Parquet file or archive that can be read", 1)
    elif not data.isascii():
        text = data.decode("utf-8", errors="replace")
        stray = text.count("\ufffd")
        # A few stray bytes do not make a UTF-8 file a legacy one.
        if (
            stray
            and stray >= len(text) - len(text.encode("ascii", errors="ignore")) - stray
            and data[:3] != codecs.BOM_UTF8
        ):
            text, assumed = data.decode(code_page or DEFAULT_CODE_PAGE, errors="replace"), code_page is None
        data = text.encode()
    if b"\0" in data:
        data = data.replace(b"\0", b"")
    if not data.isascii():
        data = data.replace(codecs.BOM_UTF8, b"")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.removesuffix(b"\x1a"), assumed


def decode_text(data: bytes) -> str:
    return to_utf8(data)[0].decode()
