"""Arithmetic on signals, as users type it in the settings. The text is parsed and walked, never evaluated by Python."""

import ast
import functools
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from fleetlife.arrays import Floats

LONGEST = 500
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
    ast.Not: np.logical_not,
    ast.And: np.logical_and,
    ast.Or: np.logical_or,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
}
FUNCTIONS: dict[str, tuple[int, Callable[..., Any]]] = {
    "abs": (1, np.abs),
    "sqrt": (1, np.sqrt),
    "exp": (1, np.exp),
    "log": (1, np.log),
    "min": (2, np.minimum),
    "max": (2, np.maximum),
    "diff": (1, lambda x: np.diff(np.atleast_1d(x), prepend=np.nan)),
}
Signals = Callable[[str], Floats]


class Expression:
    """Numbers, signals, + - * / **, comparisons, and, or, not, and `FUNCTIONS`. A signal's name may be quoted."""

    def __init__(self, text: str) -> None:
        if len(text) > LONGEST:
            raise ValueError(f"an expression has at most {LONGEST} characters")
        self.signals: list[str] = []
        try:
            tree = ast.parse(re.sub(r"`([^`]*)`", lambda name: repr(name[1]), text.strip()), mode="eval")
            self._evaluate = self._build(tree.body)
        except (SyntaxError, RecursionError, OverflowError):
            raise ValueError(f"{text!r} is no expression; quote a name that has spaces, as in 'E1 RPM' * 2") from None
        if not self.signals:
            raise ValueError(f"{text!r} names no signal")

    def __call__(self, signal: Signals) -> Floats:
        """NaN wherever an input is missing or the result is not finite. True is 1."""
        with np.errstate(all="ignore"):
            result = self._evaluate(signal)
        known = np.isfinite(result) & np.isfinite([signal(name) for name in self.signals]).all(axis=0)
        return np.where(known, result, np.nan)

    def _apply(self, function: Callable[..., Any], *nodes: ast.expr) -> Callable[[Signals], Any]:
        operands = [self._build(node) for node in nodes]
        return lambda signal: np.asarray(function(*(operand(signal) for operand in operands)), dtype=float)

    def _build(self, node: ast.expr) -> Callable[[Signals], Any]:
        match node:
            case ast.Name(id=name) | ast.Constant(value=str(name)):
                self.signals.append(name)
                return lambda signal: signal(name)
            case ast.Constant(value=int(number) | float(number)):
                value = float(number)
                return lambda signal: value
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return self._apply(_OPERATORS[type(op)], left, right)
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return self._apply(_OPERATORS[type(op)], operand)
            case ast.BoolOp(op, values):
                return self._apply(lambda *truths: functools.reduce(_OPERATORS[type(op)], truths), *values)
            case ast.Compare(left, [op], [right]) if type(op) in _OPERATORS:
                return self._apply(_OPERATORS[type(op)], left, right)
            case ast.Call(ast.Name(id=name), arguments, []) if (
                name in FUNCTIONS and len(arguments) == FUNCTIONS[name][0]
            ):
                return self._apply(FUNCTIONS[name][1], *arguments)
        raise ValueError(
            f"{ast.unparse(node)!r} is not allowed; use numbers, signals, + - * / **, one comparison at a time, "
            f"and, or, not, and the functions {', '.join(FUNCTIONS)}"
        )


parse_expression = functools.cache(Expression)
