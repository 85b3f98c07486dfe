"""One part number's methods put together: each part goes to the first that can serve it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fleetlife.arrays import Floats, Ints
from fleetlife.methods.base import Layer
from fleetlife.methods.forecasts import Flags, Forecasts, PartForecaster, Parts

_GOLDEN_RATIO = 0.6180339887498949


@dataclass(frozen=True)
class Block:
    """The forecasts of those parts that one method served, or that none did."""

    rows: Ints  # among the parts asked for
    method: str | None
    forecasts: Forecasts  # with `all_causes`

    @property
    def all_causes(self) -> Floats:
        assert self.forecasts.all_causes is not None
        return self.forecasts.all_causes

    def __getitem__(self, rows: Ints) -> "Block":
        return Block(self.rows[rows], self.method, self.forecasts[rows])

    def flagged(self, more: Sequence[Flags]) -> "Block":
        flags = [(*added, *own) for added, own in zip(more, self.forecasts.flags, strict=True)]
        return replace(self, forecasts=replace(self.forecasts, flags=flags))


def _blended(own: Block, other: Block, weight: float) -> Block:
    """`own` gives that share of the paths, spread evenly among them."""
    paths = np.arange(max(own.all_causes.shape[1], other.all_causes.shape[1]))
    is_own = ((paths * _GOLDEN_RATIO) % 1 <= weight)[:, None]

    def mixed(first: Floats, second: Floats) -> Floats:
        return np.where(is_own, first[:, paths % first.shape[1]], second[:, paths % second.shape[1]])

    leader = own if weight >= 0.5 else other
    forecasts = replace(
        leader.forecasts,
        survival=mixed(own.forecasts.survival, other.forecasts.survival),
        all_causes=mixed(own.all_causes, other.all_causes),
    )
    return replace(leader, forecasts=forecasts)


@dataclass(frozen=True)
class LayeredForecaster:
    """`forecasters` has one for each layer. `life_model` adds the causes that a method of wear-out leaves out."""

    layers: Sequence[Layer]
    forecasters: Sequence[PartForecaster]
    life_model: PartForecaster

    def forecast(self, parts: Parts) -> list[Block]:
        return list(self._from(0, parts, np.arange(len(parts)), lambda forecaster: forecaster.forecast))

    def forecast_new(self, parts: Parts) -> list[Block]:
        """For a new part in the place of each."""
        plain = self._only(lambda forecaster: not forecaster.adjusts)
        return list(plain._from(0, parts.renewed(), np.arange(len(parts)), lambda forecaster: forecaster.forecast_new))

    def on_the_ground(self) -> "LayeredForecaster":
        """Without the methods that take each step to be flown."""
        return self._only(lambda forecaster: forecaster.unit == "days" or forecaster is self.life_model)

    def forecaster_of(self, method: str) -> PartForecaster:
        """For one that only adjusts, the first beneath it."""
        depth = [layer.method for layer in self.layers].index(method)
        return next(forecaster for forecaster in self.forecasters[depth:] if not forecaster.adjusts)

    def _only(self, wanted: Callable[[PartForecaster], bool]) -> "LayeredForecaster":
        kept = [place for place, forecaster in enumerate(self.forecasters) if wanted(forecaster)]
        return replace(self, layers=[self.layers[n] for n in kept], forecasters=[self.forecasters[n] for n in kept])

    def _block(self, layer: Layer, parts: Parts, rows: Ints, found: Forecasts) -> Block:
        if found.all_causes is None:
            others = self.life_model.other_causes(parts[rows])[:, None] if found.served.any() else 1.0
            found = replace(found, all_causes=found.survival * others)
        block = Block(rows, layer.method, found)
        return block.flagged([layer.flags] * len(rows)) if layer.flags else block

    def _from(
        self, depth: int, parts: Parts, rows: Ints, ask: Callable[[PartForecaster], Callable[[Parts], Forecasts]]
    ) -> Iterator[Block]:
        """Blocks that hold each of `rows` once, by the layers from `depth` on."""
        if not len(rows):
            return
        if depth == len(self.layers):
            nothing = Forecasts.none(parts[rows])
            yield Block(rows, None, replace(nothing, all_causes=nothing.survival))
            return
        layer, forecaster = self.layers[depth], self.forecasters[depth]
        if forecaster.adjusts:
            for beneath in self._from(depth + 1, parts, rows, ask):
                found = forecaster.adjust(parts[beneath.rows], beneath.forecasts)
                own = self._block(layer, parts, beneath.rows, found)
                yield from _where(own, found.served)
                yield from _where(beneath, ~found.served)
            return
        own = self._block(layer, parts, rows, ask(forecaster)(parts[rows]))
        served = own.forecasts.served
        firm = served if own.forecasts.weak is None else served & ~own.forecasts.weak
        settled = firm & (layer.weight >= 1)
        yield from _where(own, settled)
        for beneath in self._from(depth + 1, parts, rows[~settled], ask):
            place = np.searchsorted(rows, beneath.rows)
            above, stands = own[place], firm[place] if beneath.method else served[place]
            if beneath.method and stands.any():
                yield _blended(above[np.flatnonzero(stands)], beneath[np.flatnonzero(stands)], layer.weight)
            else:
                yield from _where(above, stands)
            yield from _where(beneath.flagged(above.forecasts.flags), ~stands)


def _where(block: Block, wanted: np.ndarray) -> Iterator[Block]:
    if wanted.any():
        yield block[np.flatnonzero(wanted)]
