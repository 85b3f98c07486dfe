"""The search for sensor faults: stuck signals first, then steps on the whole fleet, then on single aircraft."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from fleetlife.arrays import Bools, Floats, Ints
from fleetlife.history import Flights
from fleetlife.methods.usage.sensors.diagnosis import IMPUTED_ERROR, diagnose
from fleetlife.methods.usage.sensors.faults import Diagnosis, Kind, SensorFault, faults_on, repaired
from fleetlife.methods.usage.sensors.residuals import Residuals, Shift, blame
from fleetlife.methods.usage.sensors.steps import SHORTEST_FAULT, abrupt_steps, median, own_edges, robust_mean
from fleetlife.methods.usage.sensors.stuck import stuck_flights
from fleetlife.methods.usage.sides import likely_pairs

_FEWEST_FLIGHTS = 40
_BLOCK_FLIGHTS = 25  # of one aircraft
_FLEET_BLOCK_FLIGHTS = 10  # of each aircraft
_LEAST_FLEET_SHARE = 0.8  # of the aircraft, for a step to be the fleet's
_LEAST_RAW_SHARE = 0.25  # of a step, that the signal must show before its mission types are allowed for
_MOST_ROUNDS = 6
_MOST_STEPS_JUDGED = 8  # in one series and round


@dataclass(frozen=True)
class _Search:
    """One round, on flights from which the faults found so far have been removed."""

    residuals: Residuals
    sources: Mapping[str, Collection[str]]
    trusted: Collection[str]

    @property
    def _signal(self) -> np.ndarray:
        return self.residuals.channels.signal

    @property
    def _measured(self) -> Bools:
        """A derived signal repeats its sources' faults, so it is neither suspect nor witness."""
        return ~np.isin(self._signal, list(self.sources))

    def _judged(self, values: Floats, rows: Ints, block: int, real: Floats | float) -> Iterator[tuple[Bools, set[str]]]:
        """Steps in `values`, those rows of the residuals, and the signals to blame. Each signal is judged once."""
        suspects = np.flatnonzero(self._measured & ~np.isin(self._signal, list(self.trusted)))
        twins, settled, judged = likely_pairs(set(self._signal), numbered=True), set[str](), 0
        for step in abrupt_steps(values[:, suspects], block):
            column = suspects[step.column]
            if self._signal[column] in settled or judged == _MOST_STEPS_JUDGED:
                continue
            judged += 1
            shift = Shift.of(values, step.inside, block, self.residuals.correlation, real)
            blamed = blame(shift, self._signal, self._measured, twins) - set(self.trusted) - settled
            # Where the signal itself stood still, it is the mission types that have changed.
            raw = self.residuals.channels.values[rows, column] / self.residuals.noise[column]
            raw_step = robust_mean(raw[step.inside]) - robust_mean(raw[~step.inside])
            if self._signal[column] in blamed and raw_step / shift.size[column] > _LEAST_RAW_SHARE:
                settled |= blamed
                yield step.inside, blamed
            else:
                settled.add(self._signal[column])

    def _faults(
        self, faulty: Mapping[int, Bools], blamed: set[str], shift: Shift, baseline: Floats, fleet_wide: bool
    ) -> Iterator[SensorFault]:
        """`faulty` marks flights of each aircraft, by its place in `own`. `baseline` has a row for each place."""
        residuals = self.residuals
        rows = np.concatenate([residuals.own[place][marked] for place, marked in faulty.items()])
        places = np.concatenate([np.full(marked.sum(), place) for place, marked in faulty.items()])
        sound = self._measured & ~np.isin(self._signal, list(blamed))
        derived = {name: min(blamed & set(used)) for name, used in self.sources.items() if blamed & set(used)}
        for signal in [*sorted(blamed), *sorted(derived)]:
            diagnosis = diagnose(residuals, signal, rows, baseline[places], shift, sound)
            diagnosis = replace(diagnosis, fleet_wide=fleet_wide, derived_from=derived.get(signal))
            for place, marked in faulty.items():
                yield from faults_on(residuals.flights, residuals.own[place], marked, diagnosis)

    def _on_every_aircraft(self, inside: Bools, blamed: set[str], block: int) -> Iterator[SensorFault]:
        """The faults of a step in the fleet's flights; none unless nearly every aircraft shows it."""
        residuals, is_blamed = self.residuals, np.isin(self._signal, list(blamed))
        known = np.isfinite(residuals.values[:, is_blamed]).any(axis=1)
        counts = np.array([[(known & side)[own].sum() for side in (~inside, inside)] for own in residuals.own])
        on_both_sides = counts.min(axis=1) >= SHORTEST_FAULT
        if on_both_sides.sum() < 2:
            return
        baseline = np.array([robust_mean(residuals.values[own[~inside[own]]]) for own in residuals.own])
        within = np.array([robust_mean(residuals.values[own[inside[own]]]) for own in residuals.own])
        steps = (within - baseline)[on_both_sides]
        column = int(np.argmax(np.abs(median(steps)) * is_blamed))
        usual = float(median(steps[:, column]))
        if np.mean(steps[:, column] * np.sign(usual) > abs(usual) / 2) < _LEAST_FLEET_SHARE:
            return
        baseline[counts[:, 0] == 0] = median(baseline[on_both_sides])
        faulty, centred = {}, residuals.values.copy()
        for place, own in enumerate(residuals.own):
            centred[own] -= baseline[place]
            faulty[place] = inside[own] = own_edges(centred[own, column], inside[own], usual)
        if inside.any():
            shift = Shift.of(centred, inside, block, residuals.correlation, 0)
            yield from self._faults(faulty, blamed, shift, baseline, fleet_wide=True)

    def on_the_fleet(self) -> Iterator[SensorFault]:
        """The level that most flights have is taken to be the right one."""
        residuals = self.residuals
        if len(residuals.own) < 2:
            return
        values, block = residuals.values.copy(), _FLEET_BLOCK_FLIGHTS * len(residuals.own)
        for own, level in zip(residuals.own, residuals.aircraft_levels, strict=True):
            values[own] -= level
        for inside, blamed in self._judged(values, np.arange(len(values)), block, 0):
            yield from self._on_every_aircraft(~inside if inside.mean() > 0.5 else inside, blamed, block)

    def _starts_wrong(self, own: Ints, inside: Bools, blamed: set[str]) -> bool:
        """Whether the aircraft's later level is nearer than its first to the other aircraft's in those first weeks."""
        values = self.residuals.values[:, np.isin(self._signal, list(blamed))]
        others = np.setdiff1d(np.arange(own[np.argmax(inside)]), own)
        if len(others) < _BLOCK_FLIGHTS:
            return bool(inside.mean() > 0.5)
        first, later = (np.abs(median(values[own[side]]) - median(values[others])).sum() for side in (~inside, inside))
        return bool(later < first)

    def _sharpened(self, values: Floats, inside: Bools, blamed: set[str]) -> Bools:
        """The step's edges by what the other signals leave unexplained, which shows them best."""
        centred = (values - robust_mean(values[~inside]))[:, self._measured]
        step = robust_mean(centred[inside]) * np.isin(self._signal, list(blamed))[self._measured]
        weights = np.linalg.solve(self.residuals.correlation[np.ix_(self._measured, self._measured)], step)
        size = float(np.sqrt(step @ weights))
        series = np.where(
            np.isfinite(centred[:, step != 0]).any(axis=1), np.nan_to_num(centred) @ weights / size, np.nan
        )
        sharper = own_edges(series, inside, size)
        return sharper if sharper.any() and not sharper.all() else inside

    def on_single_aircraft(self) -> Iterator[SensorFault]:
        residuals = self.residuals
        for place, own in enumerate(residuals.own):
            values, real = residuals.values[own], residuals.between_aircraft(but=place)
            for inside, blamed in self._judged(values, own, _BLOCK_FLIGHTS, real):
                faulty = self._sharpened(values, ~inside if self._starts_wrong(own, inside, blamed) else inside, blamed)
                shift = Shift.of(values, faulty, _BLOCK_FLIGHTS, residuals.correlation, real)
                baseline = np.tile(robust_mean(values[~faulty]), (len(residuals.own), 1))
                yield from self._faults({place: faulty}, blamed, shift, baseline, fleet_wide=False)


def _stuck(flights: Flights, sources: Mapping[str, Collection[str]], trusted: Collection[str]) -> Iterator[SensorFault]:
    for signal in (name for name, measure in flights.features if measure == "mean"):
        if signal in sources or signal in trusted:
            continue
        for own, stuck in stuck_flights(flights, signal):
            yield from faults_on(flights, own, stuck, Diagnosis(signal, Kind.STUCK, IMPUTED_ERROR))
            for derived in (name for name, used in sources.items() if signal in used):
                yield from faults_on(
                    flights, own, stuck, Diagnosis(derived, Kind.STUCK, IMPUTED_ERROR, derived_from=signal)
                )


def find_faults(
    flights: Flights, sources: Mapping[str, Collection[str]] | None = None, trusted: Collection[str] = ()
) -> list[SensorFault]:
    """The faults, in the order in which `repaired` must undo them.

    `sources` gives the recorded signals behind each derived signal or exceedance. `trusted` ones are never blamed.
    """
    if len(flights.hours) < _FEWEST_FLIGHTS:
        return []
    sources = sources or {}
    faults = latest = list(_stuck(flights, sources, trusted))
    for _ in range(_MOST_ROUNDS):
        flights = repaired(flights, latest)
        search = _Search(Residuals(flights), sources, trusted)
        latest = list(search.on_the_fleet()) or list(search.on_single_aircraft())
        if not latest:
            break
        faults = faults + latest
    return faults
