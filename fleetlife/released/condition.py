"""Released names of the condition-based methods that the engine has outgrown, as thin wrappers over it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from fleetlife.methods.condition.contest import Contest, winner


def choose_condition(usual: Any, stated: Sequence[str], contest: Contest | None) -> Any:
    """`usual`, a `Choice`, with the winner of the contest and the reason."""
    method, reason = winner(contest, stated, usual.reason)
    return replace(usual, condition=method or usual.condition, reason=reason)
