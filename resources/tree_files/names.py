"""Names in fault trees, of either format."""

import difflib
from collections.abc import Sequence


def suggestion(name: str, known: Sequence[str]) -> str:
    """The end of an error message that offers the nearest known name, or nothing."""
    spelling = {candidate.lower(): candidate for candidate in known}
    nearest = difflib.get_close_matches(name.lower(), spelling, n=1)
    return f"; did you mean {spelling[nearest[0]]!r}?" if nearest else ""
