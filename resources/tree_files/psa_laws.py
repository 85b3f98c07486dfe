"""Open-PSA expressions as event laws. Whatever does not depend on the mission time is worked out at once."""

import math

from fleetlife.trees.event_laws import OPERATIONS, Constant, EventLaw, Exponential, Formula, Step, Weibull, apply
from fleetlife.trees.gates import inputs_first
from resources.tree_files.psa_elements import Element
from resources.tree_files.psa_names import Definition

_HOURS = 0  # the number of the step that stands for the mission time
# The arguments of the built-in laws, none of which may be negative.
_ARGUMENTS = {
    ("exponential", 2): ("rate", "time"),
    ("Weibull", 4): ("scale", "shape", "shift", "time"),
    ("GLM", 4): ("probability on demand", "rate", "repair rate", "time"),
    ("periodic-test", 4): ("rate", "interval", "first test", "time"),
    ("periodic-test", 5): ("rate", "repair rate", "interval", "first test", "time"),
}


def truth(element: Element) -> bool:
    """The value of a <constant> or a <bool>."""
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
    operands, operation = element.children, OPERATIONS[element.tag]
    fewest, most = operation.fewest, operation.most
    if element.tag == "histogram":
        bins = operands[1:]
        if not bins or any(child.tag != "bin" or len(child.children) != 2 for child in bins):
            raise element.error("<histogram> takes a lower bound, then <bin>s of an upper bound and a weight")
        return [operands[0], *(value for child in bins for value in child.children)]
    if len(operands) < fewest or (most is not None and len(operands) > most):
        counts = f"{fewest} or more" if most is None else " or ".join(map(str, range(fewest, most + 1)))
        raise element.error(f"<{element.tag}> with {len(operands)} arguments is not supported; it takes {counts}")
    return operands


def _check_arguments(element: Element, values: tuple[float | int, ...]) -> None:
    """Those of a built-in law, where they are plain numbers."""
    for name, value in zip(_ARGUMENTS.get((element.tag, len(values)), ()), values, strict=False):
        too_low = value <= 0 if name in ("scale", "shape", "interval") else value < 0
        too_high = name.startswith("probability") and value > 1
        if isinstance(value, float) and (too_low or too_high):
            raise element.error(f"the {name} of <{element.tag}> cannot be {value:g}")


class Laws:
    """`of` has the law of each basic event that has an expression.

    An expression's value is a float, or the int that numbers a step which depends on the hours.
    """

    def __init__(self, definitions: list[Definition], mission_hours: float) -> None:
        self._steps = [Step("", ())]  # the place of the hours
        self._values: dict[Definition, float | int] = {}
        self.of: dict[Definition, EventLaw] = {}
        for definition in definitions:
            if definition.kind in ("parameter", "basic-event") and (body := definition.body()):
                self._values[definition] = self._value(body, definition)
                if definition.kind == "basic-event":
                    self.of[definition] = self._law(definition, body, mission_hours)

    def _value(self, element: Element, within: Definition) -> float | int:
        if element.tag in ("float", "int", "bool"):
            return float(truth(element)) if element.tag == "bool" else _number(element)
        if element.tag == "system-mission-time":
            return _HOURS
        if element.tag == "parameter":
            return self._values[within.uses[element]]
        values = tuple(self._value(operand, within) for operand in _operands(element))
        _check_arguments(element, values)
        if any(isinstance(value, int) for value in values):
            self._steps.append(Step(element.tag, values))
            return len(self._steps) - 1
        result = float(apply(element.tag, *values))
        if not math.isfinite(result):
            raise element.error(f"<{element.tag}> of {', '.join(f'{value:g}' for value in values)} is undefined")
        return result

    def _formula(self, last: int) -> Formula:
        """The steps that lead to `last`, numbered afresh."""

        def earlier_steps(step: int) -> list[int]:
            return [argument for argument in self._steps[step].arguments if isinstance(argument, int)]

        needed = inputs_first([_HOURS, last], earlier_steps)
        renumbered = {old: new for new, old in enumerate(needed)}
        steps = []
        for operation, arguments in (self._steps[step] for step in needed[1:]):
            steps.append(
                Step(operation, tuple(renumbered[value] if isinstance(value, int) else value for value in arguments))
            )
        return Formula(tuple(steps))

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
