"""Limits well above real use. A file beyond one is refused before it is expanded or parsed."""

MAX_FILE_BYTES = 2_000_000_000
MAX_COLUMNS = 10_000
MAX_SHEET_CELLS = 50_000_000
MAX_ARCHIVE_MEMBERS = 100_000
MAX_ARCHIVE_DEPTH = 3
MAX_EXPANSION = 200
ALWAYS_EXPANDED_BYTES = 100_000_000
HEADER_WITHIN_LINES = 500


def expansion_limit(packed_bytes: int) -> int:
    return min(MAX_FILE_BYTES, max(ALWAYS_EXPANDED_BYTES, MAX_EXPANSION * packed_bytes))
