""".gz and .zip files, expanded in memory only: no member ever lands on disk."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import PurePosixPath

from resources.intake import limits
from resources.intake.results import Unreadable

_GZIP, _ZIP = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06")
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError, RuntimeError, UnicodeError)


def is_zip(data: bytes) -> bool:
    return data.startswith(_ZIP)


class Expansion:
    """One budget of bytes and members for a file and all the archives within it."""

    def __init__(self, packed_bytes: int) -> None:
        self._limit = self._bytes_left = limits.expansion_limit(packed_bytes)
        self._members_left = limits.MAX_ARCHIVE_MEMBERS

    def _spend(self, size: int, members: int) -> None:
        self._bytes_left -= size
        self._members_left -= members
        if self._bytes_left < 0:
            raise Unreadable(f"it expands to over {self._limit:,} bytes, the limit for its size; unpack it")
        if self._members_left < 0:
            raise Unreadable(f"it holds over {limits.MAX_ARCHIVE_MEMBERS:,} files, the limit; split it")

    def files(self, data: bytes, path: PurePosixPath, depth: int = 0) -> Iterator[tuple[PurePosixPath, bytes]]:
        """The plain files within, or the file itself. A workbook is a zip too, but stays whole."""
        if not data.startswith((_GZIP, *_ZIP)):
            yield path, data
            return
        if depth > limits.MAX_ARCHIVE_DEPTH:
            raise Unreadable(f"archives are nested over {limits.MAX_ARCHIVE_DEPTH} deep, the limit; unpack it")
        try:
            if data.startswith(_GZIP):
                inner = gzip.GzipFile(fileobj=io.BytesIO(data)).read(self._bytes_left + 1)
                self._spend(len(inner), 1)
                yield from self.files(inner, path.with_suffix("") if path.suffix.lower() == ".gz" else path, depth + 1)
                return
            archive = zipfile.ZipFile(io.BytesIO(data))
            members = sorted(
                (member for member in archive.infolist() if not member.is_dir()), key=lambda member: member.filename
            )
            self._spend(sum(member.file_size for member in members), len(members))
            if _WORKBOOK_PARTS.intersection(archive.namelist()):
                yield path, data
                return
            for member in members:
                parts = [part for part in member.filename.replace("\\", "/").split("/") if part not in ("", ".", "..")]
                if parts and "__MACOSX" not in parts:
                    yield from self.files(archive.read(member), path.parent.joinpath(*parts), depth + 1)
        except _DAMAGE as error:
            raise Unreadable(f"the archive is damaged, half copied or locked by a password ({error})") from None
