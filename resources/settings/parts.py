"""The keys of `fleet.toml` under `[parts."NUMBER"]`: those of every method, and of planning."""

from typing import TYPE_CHECKING, Any, Literal

from pydantic import create_model

from fleetlife.methods.base import AUTO
from fleetlife.methods.registry import nightly_methods
from fleetlife.planning.settings import PlanningKeys
from resources.settings.identity import IdentityKeys


class _SharedKeys(PlanningKeys, IdentityKeys):
    method: str = AUTO

    def wants(self, method: str) -> bool:
        """The settings ask for that method, or leave the choice open and have its table."""
        return self.method == method or (self.method == AUTO and getattr(self, method, None) is not None)


def _with_the_methods_keys() -> Any:
    methods = nightly_methods()
    sections = dict.fromkeys(method.settings for method in methods)
    # A class that another one extends must not be named beside it.
    bases = [one for one in sections if not any(other is not one and issubclass(other, one) for other in sections)]
    allowed: Any = Literal[AUTO, *(method.name for method in methods)]
    return create_model("PartSettings", __base__=(_SharedKeys, *bases), __module__=__name__, method=(allowed, AUTO))


if TYPE_CHECKING:

    class PartSettings(_SharedKeys):
        def __getattr__(self, key: str) -> Any: ...

else:
    PartSettings = _with_the_methods_keys()
