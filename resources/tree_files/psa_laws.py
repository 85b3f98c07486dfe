"""Open-PSA expressions as event laws. Whatever does not depend on the mission time is worked out at once."""

import math

from fleetlife.trees.event_laws import OPERATIONS, Constant, EventLaw, Exponential, Formula, Step, Weibull, apply
from fleetlife.trees.gates import inputs_first
from resources.tree_files.psa_elements import Element
from resources.tree_files.psa_names import Definition

_HOURS = 0
# The arguments of the built-in laws, none of which may be negative.
_ARGUMENTS = {
    ("exponential", 2): ("rate", "time"),
    ("Weibull", 4): ("scale", "shape", "shift", "time"),
    ("GLM", 4): ("probability on demand", "rate", "repair rate", "time"),
    ("periodic-test", 4): ("rate", "interval", "first test", "time"),
    ("periodic-test", 5): ("rate", "repair rate", "interval", "first test", "time"),
}


def truth(element: Element) -> bool:
    if (value := element["value"].lower()) not in ("true", "false", "1", "0"):
        raise element.error(f"the value is {element['value']!r}, not 'true' or 'false'")
    return value in ("true", "1")


def _number(element: Element) -> float:
    try:
        value = float(element["value"])
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or (element.tag == "int" and not value.is_integer()):
        wanted = "a whole number" if element.tag == "int" else "a number such as 0.001 or 1e-3"
        raise element.error(f"the value is {element['value']!r}, not {wanted}")
    return value


def _operands(element: Element) -> list[Element]:
    if element.tag not in OPERATIONS:
        raise element.error(f"<{element.tag}> cannot stand in an expression")
    operands, (_, fewest, most) = element.children, OPERATIONS[element.tag]
    if element.tag == "histogram":
        if len(operands) < 2 or any(each.tag != "bin" or len(each.children) != 2 for each in operands[1:]):
            raise element.error("<histogram> takes a lower bound, then <bin>s of an upper bound and a weight")
        return [operands[0], *(value for each in operands[1:] for value in each.children)]
    if len(operands) < fewest or (most is not None and len(operands) > most):
        counts = f"{fewest} or more" if most is None else " or ".join(map(str, range(fewest, most + 1)))
        raise element.error(f"<{element.tag}> with {len(operands)} arguments is not supported; it takes {counts}")
    return operands


class Laws:
    """A value is a float, or the int that numbers a step which depends on the hours."""

    def __init__(self, definitions: list[Definition], mission_hours: float) -> None:
        self._steps = [Step("", ())]  # the place of the hours
        self._values: dict[Definition, float | int] = {}
        self.of: dict[Definition, EventLaw] = {}
        for each in definitions:
            if each.kind in ("parameter", "basic-event") and (body := each.body()):
                self._values[each] = self._value(body, each)
                if each.kind == "basic-event":
                    self.of[each] = self._law(each, body, mission_hours)

    def _value(self, element: Element, within: Definition) -> float | int:
        if element.tag in ("float", "int", "bool"):
            return float(truth(element)) if element.tag == "bool" else _number(element)
        if element.tag == "system-mission-time":
            return _HOURS
        if element.tag == "parameter":
            return self._values[within.uses[element]]
        values = tuple(self._value(each, within) for each in _operands(element))
        for name, value in zip(_ARGUMENTS.get((element.tag, len(values)), ()), values, strict=False):
            too_low = value <= 0 if name in ("scale", "shape", "interval") else value < 0
            if isinstance(value, float) and (too_low or (name.startswith("probability") and value > 1)):
                raise element.error(f"the {name} of <{element.tag}> cannot be {value:g}")
        if any(isinstance(each, int) for each in values):
            self._steps.append(Step(element.tag, values))
            return len(self._steps) - 1
        if not math.isfinite(value := float(apply(element.tag, *values))):
            raise element.error(f"<{element.tag}> of {', '.join(f'{each:g}' for each in values)} is undefined")
        return value

    def _formula(self, last: int) -> Formula:
        needed = inputs_first([_HOURS, last], lambda n: [x for x in self._steps[n].arguments if isinstance(x, int)])
        number = {old: new for new, old in enumerate(needed)}
        return Formula(
            tuple(
                Step(operation, tuple(number[each] if isinstance(each, int) else each for each in arguments))
                for operation, arguments in (self._steps[each] for each in needed[1:])
            )
        )

    def _law(self, event: Definition, body: Element, mission_hours: float) -> EventLaw:
        value = self._values[event]
        formula = self._formula(value) if isinstance(value, int) else None
        chance = float(formula.unclipped(mission_hours)) if formula else value
        if not 0 <= chance <= 1:
            when = f" at {mission_hours:g} hours" if formula else ""
            raise body.error(f"the probability of {event.name!r} is {chance:g}{when}, which is outside 0..1")
        # The plain laws are named, so that they compare equal to the same ones from a TOML tree.
        match formula.steps if formula else None:
            case [("exponential", (float(rate), int()))]:
                return Exponential(rate)
            case [("Weibull", (float(scale), float(shape), float(shift), int()))]:
                return Weibull(shape, scale, shift)
        return formula or Constant(value)
