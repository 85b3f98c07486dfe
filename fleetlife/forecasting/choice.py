"""Which methods forecast a part number: those that the settings ask for, or that win before their judges."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from fleetlife.methods.base import Cache, Candidates, FitInputs, ForecastMethod, Layer, MethodChoice, Verdict
from fleetlife.methods.registry import method_named, nightly_methods

Judge = Callable[[Candidates], Verdict]


def _by_judge() -> dict[Judge, list[ForecastMethod[Any]]]:
    groups: dict[Judge, list[ForecastMethod[Any]]] = {}
    for method in nightly_methods():
        groups.setdefault(method.judge, []).append(method)
    return groups


def _as_asked(method: ForecastMethod[Any], fitted: bool, lack: str, so_far: MethodChoice) -> Verdict:
    if fitted:
        return Verdict(f"The settings ask for {method.name}.", method.name)
    return Verdict(f"The {method.name} method cannot serve: {lack}. {so_far.reason}", flags=method.lack)


def _after(verdict: Verdict, so_far: MethodChoice) -> MethodChoice:
    first = [Layer(verdict.method, verdict.weight)] if verdict.method else []
    kept = [layer for layer in so_far.layers if layer.method not in verdict.displaces]
    rest = [replace(layer, flags=(*layer.flags, *verdict.flags)) for layer in kept]
    return MethodChoice((*first, *rest), verdict.reason)


def choose_methods(
    inputs: FitInputs, models: Mapping[str, Any], lacks: Mapping[str, str], cached: Cache
) -> tuple[MethodChoice, list[Verdict]]:
    """`models` has those that could be fitted, by method, and `lacks` says why others could not."""
    choice, verdicts = MethodChoice(), []
    for judge, methods in _by_judge().items():
        asked = next((method for method in methods if method.name == inputs.settings.method), None)
        if asked:
            verdict = _as_asked(asked, asked.name in models, lacks.get(asked.name, "it has no records"), choice)
        else:
            fitted = [method for method in methods if method.name in models]
            incumbents = [method_named(layer.method) for layer in choice.layers]
            verdict = judge(Candidates(inputs, fitted, models, choice, incumbents, cached))
        choice = _after(verdict, choice)
        verdicts.append(verdict)
        if asked:
            break
    return choice, verdicts
