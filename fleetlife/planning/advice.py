"""What to replace on one aircraft: where the benefit is credible and worth its price, or a stated limit asks."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from fleetlife.arrays import Bools, Floats
from fleetlife.forecasting.aircraft import Aircraft
from fleetlife.forecasting.curves import hazard_of
from fleetlife.planning.economics import PERIODS, credibly_worse_than_new, saving_now, survival_from
from fleetlife.planning.replacements import smallest_replacement
from fleetlife.planning.window import Window

_UNLIKELY = 0.5  # a part with less chance than this of reaching the next visit does not wait for it


@dataclass(frozen=True)
class PlanRequest:
    """For one aircraft. Days count from the run's date, and arrays have an entry for each of its places."""

    change_day: float  # its next visit, or 0
    end_day: float  # the visit after that, or the plan's date
    risk_limit: float | None
    planned_cost: Floats
    unplanned_cost: Floats
    days_to_limit: Floats  # until its overhaul or life limit takes it off anyway; inf without one


@dataclass(frozen=True)
class Replacement:
    place: int
    day: float
    saving: float
    reason: str


def _percent(chance: float) -> str:
    return "over 99%" if chance > 0.99 else f"{chance:.0%}" if chance >= 0.01 else "under 1%"


class Adviser:
    """Weighs the replacements at the start of one window."""

    def __init__(self, aircraft: Aircraft, days: Floats, request: PlanRequest, window: Window) -> None:
        self.aircraft, self.request, self.window = aircraft, request, window
        parts = aircraft.parts
        period = window.end - window.start
        self._times = period * PERIODS[: max(np.searchsorted(period * PERIODS, days[-1] - window.start), 11)]
        can_be_changed = parts.new.known & (aircraft.forecast | aircraft.replaceable)
        self.candidates: Bools = can_be_changed & (window.own < window.new) & (request.days_to_limit > window.start)
        fitted = np.flatnonzero(self.candidates & parts.installed)
        self.candidates[fitted] = credibly_worse_than_new(parts.own[fitted], parts.new[fitted])
        self._days = days

    def saving(self, places: np.ndarray, importance: float = 1.0) -> Floats:
        """A failure costs the dearer price only as far as it grounds the aircraft: by the part's `importance`."""
        parts, planned = self.aircraft.parts, self.request.planned_cost[places]
        unplanned = planned + importance * (self.request.unplanned_cost[places] - planned)
        own = survival_from(self._days, np.nan_to_num(parts.own.survival[places]), self.window.start, self._times)
        new = survival_from(self._days, parts.new.survival[places], 0, self._times)
        to_fill = importance * self.request.unplanned_cost[places] - planned
        return np.where(parts.installed[places], saving_now(self._times, own, new, planned, unplanned), to_fill)

    def _saving_in_tree(self, place: int, renewed: Collection[int]) -> float:
        return float(self.saving(np.array([place]), self.window.importance(place, renewed))[0])

    def _replacement(self, place: int, saving: float, aim: str = "") -> Replacement:
        window = self.window
        if self.aircraft.parts.installed[place]:
            days = f"{window.end - window.start:.0f} days"
            span = f"{days} after the next visit" if window.start else f"next {days}"
            own, new = _percent(1 - window.own[place]), _percent(1 - window.new[place])
            reason = f"Its risk of removal in the {span} is {own}, and a new part's is {new}."
        else:
            reason = "The position is empty, so its system has lost its standby."
        return Replacement(place, window.start, saving, reason + aim)

    def worth_their_price(self) -> list[Replacement]:
        """In a tree, one replacement can make another needless, so the best is taken first."""
        # The limit takes such a part off within the window, so its curve overstates what is left to save.
        candidates = self.candidates & (self.request.days_to_limit > self.window.end)
        alone = np.flatnonzero(candidates & ~self.window.in_a_tree)
        savings = {
            place: saving for place, saving in zip(alone.tolist(), self.saving(alone), strict=True) if saving > 0
        }
        in_trees = np.flatnonzero(candidates & self.window.in_a_tree).tolist()
        while in_trees:
            saving, best = max((self._saving_in_tree(place, savings), -place) for place in in_trees)
            if saving <= 0:
                break
            savings[-best] = saving
            in_trees.remove(-best)
        return [self._replacement(place, saving) for place, saving in savings.items()]

    def under_the_limit(self, limit: float) -> tuple[list[Replacement], bool]:
        """The fewest replacements, and whether every smaller set was tried."""
        window, places = self.window, np.flatnonzero(self.candidates)
        in_trees, in_series = places[window.in_a_tree[places]], places[window.in_series[places]]
        failed, if_new = window.failed(window.with_new([])), window.failed(window.with_new(in_trees))
        gains = hazard_of(window.own[in_series]) - hazard_of(window.new[in_series])
        of_trees = float(hazard_of(1 - np.mean(window.tree.probability(failed))))
        series_hazard = window.hazard() - of_trees if of_trees < 600 else hazard_of(window.own[window.in_series]).sum()
        advice = smallest_replacement(
            window.tree,
            failed,
            {event: if_new[event] for event in window.event[in_trees].tolist()},
            limit,
            series_hazard,
            {f"\n{place}": gain for place, gain in zip(in_series, gains, strict=True)},
        )
        chosen = [
            place
            for place in places.tolist()
            if f"\n{place}" in advice.positions or window.event[place] in advice.positions
        ]
        aim, replacements = f" The risk limit of {limit * 100:g}% asks for it.", []
        for place in chosen:
            others = [other for other in chosen if other != place]
            saving = (
                self._saving_in_tree(place, others) if window.in_a_tree[place] else self.saving(np.array([place]))[0]
            )
            replacements.append(self._replacement(place, float(saving), aim))
        return replacements, advice.smallest


@dataclass(frozen=True)
class AircraftAdvice:
    to_the_end: Window  # from today
    planned_for: Window  # from the next visit
    replacements: list[Replacement]
    proven_smallest: bool = True


def advise(aircraft: Aircraft, days: Floats, request: PlanRequest) -> AircraftAdvice:
    """`days` is the day of each step. An idle aircraft gets no advice."""
    whole = Window(aircraft, days, 0, request.end_day)
    window = Window(aircraft, days, request.change_day, request.end_day) if request.change_day else whole
    if aircraft.parts.idle:
        return AircraftAdvice(whole, window, [])
    adviser, urgent = Adviser(aircraft, days, request, window), []
    if request.change_day:
        before = Window(aircraft, days, 0, request.change_day)
        urgent = [
            replace(found, reason=f"It is unlikely to reach the next visit. {found.reason}")
            for found in Adviser(aircraft, days, request, before).worth_their_price()
            if before.own[found.place] < _UNLIKELY
        ]
    if request.risk_limit is None:
        at_the_visit, smallest = adviser.worth_their_price(), True
    else:
        at_the_visit, smallest = adviser.under_the_limit(request.risk_limit)
    replacements = {found.place: found for found in [*at_the_visit, *urgent]}
    return AircraftAdvice(whole, window, [replacements[place] for place in sorted(replacements)], smallest)
