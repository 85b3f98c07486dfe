"""The choice of method for each part number."""

from assets.models.fits import FITTING_STAGES
from assets.models.fitting import MOST_NAMED, Caches
from assets.stage import Metadata, stage
from fleetlife.forecasting.choice import choose_methods
from fleetlife.methods.base import MethodChoice, Verdict
from fleetlife.methods.condition.method import ReadingMethod
from fleetlife.methods.registry import nightly_methods
from resources.fleet import Fleet
from resources.store.models import load_models, save_models
from resources.store.records import StoreRecords, Unfitted, load_fitted


def _choice_row(choice: MethodChoice, verdicts: list[Verdict]) -> Metadata:
    weights = {layer.method: layer.weight for layer in choice.layers}
    leader = next(method for method, weight in weights.items() if weight >= 0.5)
    columns = {name: value for verdict in verdicts for name, value in verdict.columns.items()}
    return {"method": leader, "usage_weight": weights.get("usage", 0.0), "reason": choice.reason} | columns


def _score_rows(fitted: list[str], lacks: dict[str, str], verdicts: list[Verdict]) -> list[Metadata]:
    """Of the methods of readings that were tried, and of any that a judge has scored."""
    scores = {method: score for verdict in verdicts for method, score in verdict.scores.items()}
    of_readings = [method.name for method in nightly_methods() if isinstance(method, ReadingMethod)]
    tried = [method for method in of_readings if method in fitted or method in lacks]
    return [
        {"method": method, "log_score": scores.get(method), "reason": lacks.get(method)}
        for method in dict.fromkeys([*tried, *scores])
    ]


@stage("models", after=FITTING_STAGES, tables=["method_choices", "method_scores"])
def method_choices(fleet: Fleet) -> Metadata:
    """The method for each part number, by the settings, the evidence, and the methods' scores on held-out lives."""
    store, every = fleet.store, StoreRecords(fleet).inputs()
    models, caches = load_fitted(store), Caches(store)
    unfitted = {method.name: load_models(store, Unfitted, of=method.name) for method in nightly_methods()}
    choices, choice_rows, score_rows = {}, [], []
    for done, (name, inputs) in enumerate(every.items()):
        fleet.progress("choosing methods", done, len(every))
        lacks = {method: found[name].reason for method, found in unfitted.items() if name in found}
        choices[name], verdicts = choose_methods(inputs, models[name], lacks, caches.of(inputs))
        choice_rows.append({"part_number": name} | _choice_row(choices[name], verdicts))
        score_rows += [{"part_number": name} | row for row in _score_rows(list(models[name]), lacks, verdicts)]
    store.insert("method_choices", choice_rows)
    store.insert("method_scores", score_rows)
    save_models(store, MethodChoice, choices)
    reasons = {f"for {name}": choice.reason for name, choice in list(choices.items())[:MOST_NAMED]}
    return {"compared afresh": caches.save()} | reasons
