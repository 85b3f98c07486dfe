"""Fitting the hazard model of one part number: its removals are split into modes, and each mode gets its laws."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fleetlife.arrays import Bools, Floats
from fleetlife.survival.effects import Screen
from fleetlife.survival.families import WEIBULL
from fleetlife.survival.laws import Law, Mode
from fleetlife.survival.likelihood import Fit, fit_one_law, without_priors
from fleetlife.survival.misfit import Bands, count_in_bands
from fleetlife.survival.observed import Clock, Levels, Observed
from fleetlife.survival.pooling import PooledPrior, RatePrior
from fleetlife.survival.posterior import PlainPosterior, draw_coefficients, draw_effects
from fleetlife.survival.selection import FEWEST_REMOVALS_TO_SEARCH, Candidate, select_laws
from fleetlife.survival.weibull import Weibull

ALL, OTHER_CODES, EXCLUDED_CODES = "all", "other codes", "excluded codes"
_CHANCE_OF_A_FALSE_MODE = 0.005
_FEWEST_FOR_A_FLEXIBLE_LAW = 30


@dataclass(frozen=True, eq=False)
class ModeFit:
    """One mode's laws as they were found. `observed` counts only its own removals."""

    name: str
    excluded: bool
    observed: Observed
    prior: PooledPrior
    stated: Weibull | None = None
    search: bool = True  # if False, it is one Weibull law whatever the evidence

    @cached_property
    def _found(self) -> tuple[Candidate, Screen | None]:
        if self.search:
            return select_laws(self.observed)
        return Candidate(fit_one_law(self.observed, self.observed.clocks[0])), None

    @property
    def _few(self) -> bool:
        return self.observed.failures < FEWEST_REMOVALS_TO_SEARCH

    @cached_property
    def flexible(self) -> Bands | None:
        """Where the laws fit poorly. Faults found at inspections are too blurred to show that."""
        failures, blurred = self.observed.failures, self.observed.found_late.sum()
        if not self.search or failures < _FEWEST_FOR_A_FLEXIBLE_LAW or blurred > failures / 5:
            return None
        bands = count_in_bands(self._found[0].fit)
        return bands if bands.poor_fit else None

    @cached_property
    def _plain(self) -> tuple[PlainPosterior, Clock] | None:
        clock = self.observed.clocks[0]
        if not self._few:
            best = self._found[0]
            if not best.is_plain or self.observed.found_late.any() or self.flexible:
                return None
            clock = best.fit.forms[0].clock
        stated = self.stated if clock.unit == self.observed.clocks[0].unit else None
        return PlainPosterior(self.observed, clock, self.prior, stated), clock

    def _mode(self, *laws: Law) -> Mode:
        frailties = () if self._few else tuple(one.frailty for one in self._found[0].factors.values())
        return Mode(self.name, self.excluded, self.observed.failures, laws, frailties, self.flexible)

    def _steady(self, draws: int) -> Mode:
        """A few removals for excluded causes are taken to come at their rate so far."""
        clock = self.observed.clocks[0]
        level = np.log(self.observed.failures / clock.exposure)
        return self._mode(Law(WEIBULL, clock.unit, clock.origin, 1.0, np.tile([level, 1.0], (draws, 1))))

    def draw(self, draws: int, rng: np.random.Generator) -> Mode:
        """An even number of posterior draws."""
        if self.excluded and self._few:
            return self._steady(draws)
        if self._plain:
            posterior, clock = self._plain
            return self._mode(
                Law(WEIBULL, clock.unit, clock.origin, posterior.reference_age, posterior.draw(draws, rng))
            )
        best, screen = self._found
        laws = _laws(best.fit, draw_coefficients(best.fit, draws, rng))
        if screen:
            laws = [replace(law, effects=draw_effects(best.fit, n, screen, draws, rng)) for n, law in enumerate(laws)]
        return replace(self._mode(*laws), seed=int(rng.integers(2**31)))

    def estimate(self) -> Mode:
        """As one draw: by maximum likelihood where that has a maximum, else the posterior's. It takes a removal."""
        if self.excluded and self._few:
            return self._steady(1)
        fit = self._found[0].fit if self.flexible else without_priors(self._found[0].fit)
        return self._mode(*_laws(fit, [fit.of_law(law)[None] for law in range(len(fit.forms))]))

    def removals_by_law(self) -> list[Floats]:
        """For each law, its share of each span's removal."""
        if self._few:
            return [self.observed.failed.astype(float)]
        return [counts.seen for counts in self._found[0].fit.residuals]


def _laws(fit: Fit, coefficients: list[Floats]) -> list[Law]:
    return [
        Law(form.family, form.clock.unit, form.clock.origin, form.reference_age, drawn, form.effects, form.reshaped)
        for form, drawn in zip(fit.forms, coefficients, strict=True)
    ]


def _ranks(values: Floats) -> Floats:
    """Centred, with ties at their mean, and scaled to a variance of 1."""
    ordered = np.sort(values)
    ranks = np.searchsorted(ordered, values) + np.searchsorted(ordered, values, side="right") - len(values)
    return ranks / max(ranks.std(), 1e-9)


def _codes_apart(observed: Observed, removed: Bools, codes: Levels) -> Iterator[int]:
    """The codes whose removals come at other ages, or after another kind of flying, than the rest (by rank sums)."""
    usual, *others = (clock for clock in observed.clocks if clock.origin == observed.clocks[0].origin)
    marks = [usual.age, *(np.round(np.log((clock.age + 1e-9) / (usual.age + 1e-9)), 2) for clock in others)]
    left = removed.copy()
    while True:
        counts, total = codes.totals(left.astype(float)), int(left.sum())
        enough = (counts >= FEWEST_REMOVALS_TO_SEARCH) & (total - counts >= 3)
        if not enough.any():
            return
        among = Levels(codes.names, codes.index[left])
        sums = np.abs([among.totals(_ranks(mark[left])) for mark in marks])
        sums[1:] *= 0.85  # the further looks must show more
        z = enough * sums.max(axis=0) / np.sqrt(np.maximum(counts * (total - counts) / (total - 1), 1e-9))
        looks = 1 if (counts > 0).sum() == 2 and counts.sum() == total else enough.sum()
        if math.erfc(z.max() / math.sqrt(2)) * looks > _CHANCE_OF_A_FALSE_MODE:
            return
        code = int(np.argmax(np.round(z, 9)))
        left &= codes.index != code
        yield code


def _split(observed: Observed, removed: Bools, codes: Levels, whole: str, every_code: bool) -> dict[str, Bools]:
    """Each mode's name and removals. `whole` names them where none stands apart."""
    if every_code:
        apart = np.flatnonzero(codes.totals(removed.astype(float)) >= 3).tolist()
    else:
        apart = list(_codes_apart(observed, removed, codes))
    modes = {codes.names[code]: removed & (codes.index == code) for code in apart}
    rest = removed & ~np.isin(codes.index, apart)
    if not apart:
        return {whole: rest}
    if rest.any():
        [code, *more] = np.unique(codes.index[rest])
        modes[codes.names[code] if code >= 0 and not more else OTHER_CODES if whole == ALL else whole] = rest
    return modes


def fit_hazard_model(
    observed: Observed,
    codes: Levels | None = None,
    excluded: Bools | None = None,
    prior: PooledPrior | None = None,
    stated: Weibull | None = None,
    *,
    every_code: bool = False,
    search: bool = True,
) -> list[ModeFit]:
    """The modes, or none where there is neither a removal nor a prior of any kind.

    `excluded` marks the removals that are not wear-out. The priors are for the others, and the stated one is in the
    first clock's unit. With `every_code`, each code with three removals is a mode, whatever the evidence.
    """
    codes = codes or Levels([], np.full(len(observed), -1))
    excluded = np.zeros(len(observed), bool) if excluded is None else excluded
    prior, clock = prior or PooledPrior(), observed.clocks[0]
    counted = observed.failed & ~excluded
    if not (counted.any() or stated or prior.rate(clock.unit)):
        if not (excluded.any() and clock.exposure):
            return []
        # Parts that have flown on without wearing out: as if half of one had.
        prior = replace(prior, rates=(RatePrior(clock.unit, float(np.log(0.5 / clock.exposure)), 1.5, 0.0),))
    modes = _split(observed, counted, codes, ALL, every_code)
    if len(modes) > 1:  # the priors on the rate are for all causes together
        prior, stated = replace(prior, rates=()), None
    fits = [ModeFit(name, False, observed.counting(own), prior, stated, search) for name, own in modes.items()]
    if excluded.any() and clock.exposure:
        for name, own in _split(observed, excluded, codes, EXCLUDED_CODES, every_code).items():
            fits.append(ModeFit(name, True, observed.counting(own), PooledPrior(), None, search))
    return fits
