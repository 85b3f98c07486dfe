"""One part number's hazard model, with its nightly check and all that the warehouse says of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fleetlife.history import Unit
from fleetlife.methods.age.checking import AS_MODELLED, check_lately
from fleetlife.methods.age.model import AgeModel, fit_plain_weibull
from fleetlife.methods.age.stays import Stays
from fleetlife.status import Status
from fleetlife.survival.description import ROGUE_CHANCE, WEARING, Curve, Description, Finding, LawRow
from fleetlife.survival.laws import Mode
from fleetlife.survival.observed import LIFE, SERIAL, Levels
from fleetlife.survival.other_removals import OtherRemovals, other_removal_rates
from fleetlife.survival.pooling import PooledPrior
from fleetlife.survival.selection import FEWEST_REMOVALS_TO_SEARCH
from fleetlife.survival.weibull import Sample, Weibull

DRAWS, _DRAWS_FOR_BOUNDS = 32, 100


@dataclass(frozen=True)
class Reliability:
    """A row of `part_reliability`."""

    ata: str | None
    unit: str
    removals: int
    mtbur_hours: float
    no_fault_share: float
    recent_removals: int
    pattern: str = "unknown"
    wears_out: bool = False
    b10: float = np.nan
    b10_p05: float = np.nan
    b10_p95: float = np.nan
    recent_expected: float = np.nan
    verdict: str | None = None
    borrowed: bool = False


@dataclass(frozen=True)
class Rogue:
    serial_number: str
    probability: float
    removals: int
    expected_removals: float
    installed: bool


@dataclass(frozen=True)
class LifeLaws:
    """`modes` make the forecasts, and are empty without evidence. `wear_out` and `other` are the plain summaries."""

    wear_out: AgeModel | None
    other: OtherRemovals
    reliability: Reliability
    unit: Unit
    origin: str = LIFE
    modes: tuple[Mode, ...] = ()
    flags: tuple[str, ...] = ()
    oldest_removal: float = np.inf
    oldest_life: float = 0.0
    findings: tuple[Finding, ...] = ()
    laws: tuple[LawRow, ...] = ()
    curves: tuple[Curve, ...] = ()
    rogues: tuple[Rogue, ...] = ()

    @property
    def wears_out(self) -> bool:
        """Its removal rate credibly rises with age."""
        return self.reliability.wears_out


def _plain_laws(
    stays: Stays, stated: Weibull | None, rng: np.random.Generator
) -> tuple[AgeModel | None, OtherRemovals]:
    """Infant removals censor a life for wear-out, so lives enter that fit only at the age where infancy ends."""
    unit = "hours" if stated else "days" if stays["estimated"].mean() > 0.5 else stays.unit
    rows = stays.seen & np.isfinite(stays.age_at("exit", unit))
    entry, age, flights = (
        ages[rows]
        for ages in (stays.age_at("entry", unit), stays.age_at("exit", unit), stays.age_at("exit", "flights"))
    )
    other, min_flights = (stays["excluded"] | stays["infant"])[rows], int(stays["min_flights"][0])
    worn = stays["failed"][rows] & ~other
    infancy = np.divide(age * min_flights, flights, out=np.zeros(len(age)), where=flights > 0)
    sample = Sample.of(age, worn, np.minimum(np.maximum(entry, infancy), np.where(worn, age * (1 - 1e-9), age)))
    return fit_plain_weibull(sample, unit, rng, stated), other_removal_rates(
        entry, age, flights, other, unit, min_flights
    )


def _counts(stays: Stays) -> Reliability:
    failed, flown = stays["failed"], stays.age_at("exit", "hours") - stays.age_at("entry", "hours")
    timed, coded = failed & np.isfinite(flown), failed & (Levels.of(stays.words("failure_code")).index >= 0)
    return Reliability(
        ata=stays.chapter,
        unit=stays.unit,
        removals=int(failed.sum()),
        mtbur_hours=np.nansum(flown) / timed.sum() if timed.any() else np.nan,
        no_fault_share=stays["no_fault"][coded].mean() if coded.any() else np.nan,
        recent_removals=int(stays["failed_lately"].sum()),
    )


def _rogues(stays: Stays, modes: Sequence[Mode]) -> Iterator[Rogue]:
    """A serial that is a rogue in several modes is listed for the likeliest."""
    found: dict[str, Rogue] = {}
    for frailty in (frailty for mode in modes for frailty in mode.frailties if frailty.covariate == SERIAL):
        installed, chances = set(stays["serial_number"][np.isnat(stays["ended_at"])]), frailty.rogue_chances()
        for level in np.flatnonzero((chances >= ROGUE_CHANCE) & (frailty.seen > 1)):
            serial = frailty.levels[level]
            if serial not in found or chances[level] > found[serial].probability:
                found[serial] = Rogue(
                    serial, chances[level], int(frailty.seen[level]), frailty.expected[level], serial in installed
                )
    yield from found.values()


def fit_life_laws(stays: Stays, prior: PooledPrior, stated: Weibull | None, rng: np.random.Generator) -> LifeLaws:
    """`stated` is the settings' prior, in hours."""
    observed, counts = stays.observed, _counts(stays)
    plain, other = _plain_laws(stays, stated, np.random.default_rng(rng.integers(2**31)))
    fits = stays.fit(prior, stated)
    if not fits:
        return LifeLaws(plain, other, counts, stays.unit)

    modes = tuple(fit.draw(DRAWS, rng) for fit in fits)
    worn, stated = stays.for_pooling().failed, stated if stays.unit == "hours" else None
    few = bool(worn.sum() < FEWEST_REMOVALS_TO_SEARCH)
    borrowed = few and not stated and prior.rate(stays.unit) is not None
    estimates = None if few or stated else [fit.estimate() for fit in fits]
    described = Description(observed, fits, [fit.draw(_DRAWS_FOR_BOUNDS, rng) for fit in fits], estimates)
    findings = list(described.findings())
    if borrowed:
        findings.append(
            Finding("borrowed", f"With {worn.sum()} removal(s), it leans on the fleet's other part numbers.")
        )

    expected, verdict = check_lately(
        stays, modes, lambda earlier: [fit.draw(DRAWS, rng) for fit in earlier.fit(prior, stated)]
    )
    if verdict not in (None, AS_MODELLED):
        words = (
            f"It had {counts.recent_removals} removals in the last 90 days, where its model expected {expected:.1f}."
        )
        findings.insert(0, Finding("check", words, verdict))

    raised = {
        Status.PRIOR_ONLY: stated and not worn.any(),
        Status.BORROWED: borrowed,
        Status.TOO_FEW_REMOVALS: few and (worn.any() or not (stated or borrowed)),
        Status.POOR_FIT: any(mode.flexible for mode in modes),
        Status.WORSE_THAN_MODEL: verdict == Status.WORSE_THAN_MODEL,
        Status.BETTER_THAN_MODEL: verdict == Status.BETTER_THAN_MODEL,
    }
    clock, (b10, b10_low, b10_high) = described.clock, described.b_life(0.1)
    reliability = replace(
        counts,
        unit=clock.unit,
        pattern=described.pattern,
        wears_out=described.pattern in WEARING,
        b10=b10,
        b10_p05=b10_low,
        b10_p95=b10_high,
        recent_expected=expected,
        verdict=verdict,
        borrowed=borrowed,
    )
    return LifeLaws(
        plain,
        other,
        reliability,
        clock.unit,  # type: ignore[arg-type]
        clock.origin,
        modes,
        flags=tuple(flag for flag, is_raised in raised.items() if is_raised),
        oldest_removal=float(clock.age[worn].max()) if worn.any() else np.inf,
        oldest_life=float(clock.age.max()),
        findings=tuple(findings),
        laws=tuple(described.law_rows()),
        curves=tuple(described.curves()),
        rogues=tuple(_rogues(stays, modes)),
    )
