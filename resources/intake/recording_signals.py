"""A recording's signals as the settings shape them: their units, their ranges, and those derived from them."""

from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Floats
from fleetlife.signals.expressions import parse_expression
from fleetlife.signals.samples import Samples
from fleetlife.signals.units import conversion
from resources.intake.hums_options import HumsOptions
from resources.intake.recorders.format import Column


@dataclass
class NamedSignals:
    """Settings may name a signal in any case, and by either of its names."""

    samples: Samples
    columns: dict[str, Column]

    def __post_init__(self) -> None:
        self.columns = dict(self.columns)
        self._names = {column.long_name.casefold(): name for name, column in self.columns.items() if column.long_name}
        self._names |= {name.casefold(): name for name in self.columns}

    def find(self, written: str) -> str | None:
        """The name of the signal that a setting means, if the file has it."""
        return self._names.get(written.strip().casefold())

    def evaluate(self, text: str) -> Floats | None:
        """None if the file lacks one of the expression's signals."""
        expression = parse_expression(text)
        if all(map(self.find, expression.signals)):
            return expression(lambda written: self.samples[str(self.find(written))])
        return None

    def unit_of(self, text: str) -> str | None:
        """An expression's values are comparable only between files that have its signals in the same units."""
        names = dict.fromkeys(str(self.find(written)) for written in parse_expression(text).signals)
        units = [unit for name in names if (unit := self.columns[name].unit)]
        return f"from {', '.join(units)}" if units else None

    def _bound(self, name: str, hums: HumsOptions) -> None:
        for written, (lowest, highest) in hums.ranges.items():
            if self.find(written) == name:
                values = self.samples[name]
                values[(values < lowest) | (values > highest)] = np.nan

    def _convert(self, name: str, unit: str) -> None:
        column = self.columns[name]
        if change := conversion(column.unit or unit, unit):
            self.samples[name][:] = change.scale * self.samples[name] + change.shift
            self.columns[name] = column._replace(unit=unit)

    def apply(self, hums: HumsOptions) -> None:
        """Units are converted, then outliers become missing, then signals are derived where the file has the inputs."""
        for written, unit in hums.units.items():
            if name := self.find(written):
                self._convert(name, unit)
        for name in filter(None, map(self.find, hums.ranges)):
            self._bound(name, hums)
        stated_units = {written.strip().casefold(): unit for written, unit in hums.units.items()}
        for written, text in hums.derived.items():
            if (values := self.evaluate(text)) is not None:
                name = written.strip()
                self.samples = self.samples.with_signal(name, values)
                self.columns[name] = Column(name, stated_units.get(name.casefold()) or self.unit_of(text))
                self._names[name.casefold()] = name
                self._bound(name, hums)
