"""Forecasts by the hazard model, in closed form."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Bools, Floats, Ints
from fleetlife.history import UNITS
from fleetlife.methods.age.fitting import LifeLaws
from fleetlife.methods.age.stays import FITTING, OF_THE_PART, Stays
from fleetlife.methods.forecasts import Forecasts, PartForecaster, Parts, flags_where
from fleetlife.status import Flag, Status
from fleetlife.survival.laws import Law, Mode, Subjects
from fleetlife.survival.observed import LIFE

_ALL = slice(None)
_LARGEST_HAZARD = 200.0  # exp is slow on results that are nearly 0


class LifeStatus(Flag):
    LIMIT_FIRST = (
        "limit_first",
        "It will probably reach its overhaul or life limit first; later figures are for the part that follows it.",
    )


@dataclass(frozen=True)
class Renewals:
    """How each part's flying ahead falls before and after its limit, as shares of it: (parts, steps)."""

    before: Floats
    cycles: Floats  # whole intervals after the limit
    whole: Floats  # (parts, 1): one interval, as a share of the flying up to the last step
    rest: Floats

    @classmethod
    def of(cls, to_limit: Floats, of_interval: Floats) -> "Renewals":
        """From the flying ahead in multiples of what is left to the limit, and in multiples of the interval."""
        before = 1 / np.maximum(to_limit, 1)
        cycles, rest = np.divmod((1 - before) * of_interval, 1)
        whole = 1 / np.maximum(of_interval, 1e-12)
        return cls(before, cycles, whole[:, -1:], rest * whole)


@dataclass(frozen=True)
class Batch:
    """Parts as the laws see them."""

    subjects: Subjects
    ages: Mapping[tuple[str, str], Floats]  # (parts, 1) by unit and origin
    ahead: Floats  # (parts, units, steps)
    renewals: Renewals | None
    infancy: Floats  # (parts, 1): the share of the flying ahead that lies before min_flights
    known: Bools

    def hazard(self, mode: Mode, shares: Floats | float, restored: bool = False, steps: Ints | slice = _ALL) -> Floats:
        """(parts, draws, steps): over those shares of the flying ahead, from the present age or from 0."""
        ages = []
        for law in mode.laws:
            flown = self.ahead[:, UNITS.index(law.unit)][:, steps] * shares
            ages.append(flown if restored else flown + self.ages[law.unit, law.origin])
        cumulative = mode.cumulative(self.subjects, ages)
        cumulative -= cumulative[..., :1].copy()  # the first step is now
        return cumulative

    def hazard_within(self, mode: Mode, share: Floats, restored: bool = False) -> Floats:
        """(parts, draws, 1): over that share of all the flying ahead."""
        return self.hazard(mode, share, restored, np.array([0, -1]))[..., 1:]

    def hazard_ahead(self, mode: Mode) -> Floats:
        """At its limit a part is made new, unless the evidence is that shop visits do not restore it."""
        if (renewals := self.renewals) is None or any(law.origin not in (LIFE, FITTING) for law in mode.laws):
            return self.hazard(mode, 1.0)
        total = self.hazard(mode, renewals.before)
        total += self.hazard(mode, renewals.rest, restored=True)
        total += renewals.cycles[:, None] * self.hazard_within(mode, renewals.whole, restored=True)
        return np.maximum.accumulate(total, axis=2, out=total)

    def total(self, modes: Sequence[Mode]) -> Floats:
        total = self.hazard_ahead(modes[0])
        for mode in modes[1:]:
            total += self.hazard_ahead(mode)
        return total


def _survival(hazard: Floats) -> Floats:
    """In place."""
    return np.exp(np.negative(np.clip(hazard, 0, _LARGEST_HAZARD, out=hazard), out=hazard), out=hazard)


class AgeForecaster(PartForecaster):
    """It keeps what it needs of each life's last stay, in the order of the table `lives`."""

    def __init__(self, model: LifeLaws, stays: Stays) -> None:
        self.model, self.unit = model, model.unit
        self.wear_out = [mode for mode in model.modes if not mode.excluded]
        self.excluded = [mode for mode in model.modes if mode.excluded]
        if not model.modes:
            return
        last = stays.last_of_each_life
        laws: list[Law] = [law for mode in model.modes for law in mode.laws]
        used = {effect.covariate for law in laws for effect in law.effects}
        used |= {frailty.covariate for mode in model.modes for frailty in mode.frailties}
        self.lives = Subjects(len(stays), {name: stays.covariates[name] for name in used})[last]
        # The next part is taken to be like those fitted last.
        latest = np.resize(
            np.argsort(stays["installed_at"], kind="stable")[-model.modes[0].draws :], model.modes[0].draws
        )
        self.spares = {name: stays.covariates[name][latest] for name in used.intersection(OF_THE_PART)}
        self.older_by = {
            (law.unit, law.origin): (stays.age_at_start(law.unit, law.origin) - stays.age_at_start(law.unit))[last]
            for law in laws
        }
        self.min_flights = float(stays["min_flights"][0])
        self.is_rogue = np.isin(stays["serial_number"][last], [rogue.serial_number for rogue in model.rogues])
        self.remaining, self.interval = stays["limit_remaining"][last], stays["cycle_interval"][last]
        self.limit_unit, self.cycle_unit = (
            np.argmax(stays.words(column)[last, None] == np.array(UNITS), axis=1)
            for column in ("limit_unit", "cycle_unit")
        )

    def _renewals(self, life: Ints, ahead: Floats, new: bool) -> Renewals | None:
        """A part that is past its limit, or has none, just goes on ageing."""
        remaining, unit = (self.interval, self.cycle_unit) if new else (self.remaining, self.limit_unit)
        if not (limited := remaining[life] > 0).any():
            return None
        rows = np.arange(len(life))
        to_limit = ahead[rows, unit[life]] / np.where(limited, remaining[life], np.inf)[:, None]
        return Renewals.of(
            to_limit, ahead[rows, self.cycle_unit[life]] / np.where(limited, self.interval[life], np.inf)[:, None]
        )

    def _batch(self, parts: Parts, new: bool) -> Batch:
        known, ages = np.ones(len(parts), bool), {}
        for (unit, origin), older_by in self.older_by.items():
            column = UNITS.index(unit)
            age = np.zeros(len(parts)) if new else parts.age[:, column] + older_by[parts.life]
            known &= np.isfinite(age + parts.ahead[:, column, -1])
            ages[unit, origin] = np.maximum(np.nan_to_num(age), 0)[:, None]
        ahead, subjects = np.nan_to_num(parts.ahead), self.lives[parts.life]
        # Nobody changes parts on a retired aircraft, so not even the calendar counts there.
        ahead[[outlook.retired and not outlook.step[0] for outlook in parts.outlook]] = 0
        young = self.min_flights - parts.age_in("flights")
        infancy = np.clip(np.nan_to_num(young / np.maximum(parts.ahead_in("flights")[:, -1], 1e-9)), 0, 1)
        if new:
            subjects = Subjects(len(parts), subjects.covariates, self.spares)
        renewals = self._renewals(parts.life, ahead, new) if parts.limited else None
        return Batch(subjects, ages, ahead, renewals, infancy[:, None], known)

    def _in_infancy(self, batch: Batch) -> Floats:
        """(parts, draws, 1): the hazard before min_flights, which does not count as wear-out."""
        return np.sum([batch.hazard_within(mode, batch.infancy) for mode in self.wear_out], axis=0)

    def _forecast(self, parts: Parts, new: bool) -> Forecasts:
        if not self.model.modes:
            return Forecasts.none(parts, Status.NO_EVIDENCE)
        batch = self._batch(parts, new)
        wear_out = all_causes = _survival(batch.total(self.wear_out))
        if self.excluded:
            all_causes = _survival(batch.total(self.excluded))
            all_causes *= wear_out
        if new:  # only the risk of any removal is wanted of a new part
            return Forecasts(all_causes, batch.known, [()] * len(parts), all_causes)
        if batch.infancy.any():
            wear_out = wear_out / _survival(self._in_infancy(batch))
            np.minimum(wear_out, 1, out=wear_out)
        flags = flags_where(len(parts), self._doubts(parts, batch, wear_out))
        return Forecasts(wear_out, batch.known, flags, all_causes)

    def _doubts(self, parts: Parts, batch: Batch, wear_out: Floats) -> dict[str, Bools | bool]:
        model, age = self.model, batch.ages[self.model.unit, self.model.origin]
        ahead, likelier_on = batch.ahead[:, UNITS.index(model.unit)], wear_out.mean(axis=1) > 0.5
        limit_first = np.zeros(len(parts), bool)
        if batch.renewals:
            limit_first = (likelier_on & (batch.renewals.before < 1)).any(axis=1)
        median_seen = (~likelier_on & (age + ahead <= model.oldest_life)).any(axis=1)
        # Where age does not matter, a part is bound to outlive the others now and then.
        ages_matter = model.reliability.pattern not in ("random", "early")
        return dict.fromkeys(model.flags, True) | {
            Status.AGE_UNKNOWN: ~batch.known,
            Status.LIKELY_ROGUE: self.is_rogue[parts.life],
            Status.BEYOND_EXPERIENCE: (age[:, 0] > model.oldest_removal) & ages_matter,
            Status.EXTRAPOLATED: batch.known & ~median_seen & ~limit_first & (ahead[:, -1] > 0) & ages_matter,
            LifeStatus.LIMIT_FIRST: limit_first,
        }

    def forecast(self, parts: Parts) -> Forecasts:
        return self._forecast(parts, new=False)

    def forecast_new(self, parts: Parts) -> Forecasts:
        """Where places on an aircraft do not differ, one forecast serves them all."""
        if not self.model.modes or "position" in self.lives.covariates or np.isfinite(self.interval).any():
            return self._forecast(parts, new=True)
        _, first, same = np.unique(list(map(id, parts.outlook)), return_index=True, return_inverse=True)
        found = self._forecast(parts[first], new=True)
        survival = found.survival[same]
        return Forecasts(survival, found.served[same], [()] * len(parts), survival)

    def other_causes(self, parts: Parts) -> Floats:
        if not self.model.modes:
            return super().other_causes(parts)
        batch = self._batch(parts, new=False)
        hazard = np.minimum(batch.total(self.wear_out), self._in_infancy(batch))
        return _survival(hazard + batch.total(self.excluded) if self.excluded else hazard).mean(axis=1)
