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
_STRAY = re.compile("[\udc80-\udcff]")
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
    assumed, is_ascii = False, data.isascii()
    if wide := _wide_encoding(data):
        data = data.decode(wide, errors="replace").encode()
    elif len(_CONTROL.findall(data, 0, _HEAD)) > 2 + 0.03 * min(len(data), _HEAD):
        raise Unreadable("this is not text, nor a spreadsheet, Parquet file or archive that can be read", 1)
    elif not is_ascii:
        text, page = data.decode("utf-8", errors="surrogateescape"), code_page or DEFAULT_CODE_PAGE
        stray = len(_STRAY.findall(text))
        if stray < len(text) - len(text.encode("ascii", errors="ignore")) - stray:
            # UTF-8, perhaps with a few bytes pasted in from a legacy file.
            text = _STRAY.sub(
                lambda byte: byte[0].encode(errors="surrogateescape").decode(page, errors="replace"), text
            )
        else:
            text = data.removeprefix(codecs.BOM_UTF8).decode(page, errors="replace")
        data, assumed = text.encode(), stray > 0 and code_page is None
    if b"\0" in data:
        data = data.replace(b"\0", b"")
    if not is_ascii:
        data = data.replace(codecs.BOM_UTF8, b"")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.removesuffix(b"\x1a"), assumed


def decode_text(data: bytes) -> str:
    """For settings and trees, which cannot state their own code page."""
    utf8, assumed = to_utf8(data)
    text = utf8.decode().replace("\xa0", " ")
    # Western European words have few accents in a row; other scripts, read as cp1252, have nothing else.
    if assumed and (foreign := re.search(r"(?m)^[^#\n]*([^\0-\x7f]{3}|[\ufffd\u0192\u201a])", text)):
        raise Unreadable("its code page cannot be told; save the file as UTF-8", text.count("\n", 0, foreign.end()) + 1)
    return text
