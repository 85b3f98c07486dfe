"""Names as they are matched: two spellings of one identifier have the same folded form.

The macro `folded` in sql/transforms/identifiers.sql folds alike.
"""

import re

_AROUND_A_LETTER = re.compile(r"[- ._]*([^- ._0-9])[- ._]*")


def folded(identifier: str) -> str:
    """Whatever its case and padding. Punctuation counts: part number P1-1 is not P11."""
    return identifier.strip().upper()


def folded_tail(tail: str) -> str:
    """Also whatever its hyphens, so G-ABCD is GABCD. One between digits counts: 1-11 is not 11-1."""
    return _AROUND_A_LETTER.sub(r"\1", folded(tail))
