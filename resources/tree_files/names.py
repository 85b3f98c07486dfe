"""Names in fault trees, of either format."""

import difflib
from collections.abc import Sequence


def folded(name: str) -> str:
    """As positions are compared."""
    return name.strip().upper()


def suggestion(name: str, known: Sequence[str]) -> str:
    spelling = {each.lower(): each for each in known}
    nearest = difflib.get_close_matches(name.lower(), spelling, n=1)
    return f"; did you mean {spelling[nearest[0]]!r}?" if nearest else ""
