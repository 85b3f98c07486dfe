"""The names of indicators and operating conditions, however they are spelt."""


def indicator_key(name: str) -> str:
    """`Inner Race` is `inner_race`. The SQL macro of this name is its twin, and a test holds them equal."""
    return name.strip().upper().replace(" ", "_")
