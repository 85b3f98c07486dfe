"""Names as they are matched: two spellings of one identifier have the same folded form."""


def folded(identifier: str) -> str:
    return identifier.strip().upper()
