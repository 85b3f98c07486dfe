"""Projection and risk for each installed part."""

import numpy as np

import sql
from assets.assembly import data_issues
from assets.curves import curve, remaining_life, stored_steps
from assets.inbox import mission_plans
from assets.missions import increment_laws
from assets.stage import Metadata, stage
from fleetlife import acuna
from resources.fleet import Fleet
from resources.forecasts import FleetForecasts

_CONE_FLIGHTS = 1000
_IDENTITY = (
    "part_number",
    "serial_number",
    "life",
    "tail_number",
    "position",
    "as_of",
    "age_flights",
    "age_hours",
    "age_days",
)


@stage("forecasts", after=[increment_laws, data_issues, mission_plans], tables=["feature_projections"])
def feature_projections(fleet: Fleet) -> Metadata:
    """Monte-Carlo cones of the selected features, over each aircraft's planned missions and then its usual ones."""
    store = fleet.store
    store.execute("DELETE FROM data_issues WHERE rule = 'plan_names_a_mission_type'")
    unknown = store.frame(sql.text("reads/planned_missions")).query("on_map.isna()")
    message = [
        f"{name!r} is no mission type of the map, so this sortie is left out." for name in unknown["mission_type"]
    ]
    store.insert(
        "data_issues",
        unknown[["path", "line"]].assign(severity="error", rule="plan_names_a_mission_type", message=message),
    )
    forecasts, cones = FleetForecasts(fleet), []
    for part_number in store.column("SELECT part_number FROM method_choices WHERE usage_weight > 0 ORDER BY 1"):
        selected, projector = forecasts.selected_features(part_number)
        now, _ = projector.present(forecasts.forecaster(part_number).lives)
        for tail, parts in forecasts.installed.items():
            outlook = forecasts.outlook(tail).up_to(_CONE_FLIGHTS)
            own = [part for part in parts if part["part_number"] == part_number]
            for column, (signal, moment) in enumerate(selected if own else []):
                growth = projector.growth(outlook, column)
                low, high = np.quantile(growth, [0.025, 0.975], axis=0)
                for part in own:
                    keys = {
                        "part_number": part_number,
                        "serial_number": part["serial_number"],
                        "signal": signal,
                        "moment": moment,
                    }
                    start = now[part["life_index"], column]
                    values = {
                        "value_p025": start + low,
                        "value_mean": start + growth.mean(axis=0),
                        "value_p975": start + high,
                    }
                    cones.append(curve(outlook, slice(None), keys, **values))
    store.insert_columns("feature_projections", cones)
    return {"cones": len(cones), "particles": fleet.settings.forecast.particles}


@stage(
    "forecasts",
    after=[feature_projections],
    tables=["part_rul", "part_risk"],
    checks=["every_part_has_a_forecast", "risk_is_a_distribution"],
)
def part_rul(fleet: Fleet) -> Metadata:
    """Acuña's probability of failure and risk for each installed part, and its remaining-life quantiles."""
    forecasts, rows, curves = FleetForecasts(fleet), [], []
    for done, tail in enumerate(forecasts.installed):
        fleet.progress("forecasting parts", done, len(forecasts.installed))
        outlook = forecasts.outlook(tail)
        parts = forecasts.parts(outlook)
        steps = stored_steps(parts)
        for part in parts:
            forecast, risk = part.forecast, None
            if forecast.survival is not None and forecast.survival_all_causes is not None:
                risk = acuna.risk_curve(forecast.survival)
                keys = {name: part.row[name] for name in ("part_number", "serial_number")}
                values = {"risk_all_causes": acuna.risk_curve(forecast.survival_all_causes)}
                curves.append(
                    curve(
                        outlook,
                        steps,
                        keys,
                        risk=risk,
                        probability_of_failure=acuna.probability_of_failure(risk),
                        **values,
                    )
                )
            life = remaining_life(outlook, risk, part.flags, fleet.settings.forecast.risk_level)
            rows.append({name: part.row[name] for name in _IDENTITY} | {"method": forecast.method} | life)
    fleet.store.insert("part_rul", rows)
    fleet.store.insert_columns("part_risk", curves)
    # The systems of an earlier run no longer belong with these parts.
    fleet.store.empty("system_rul", "system_risk")
    return dict(fleet.store.rows("SELECT 'status ' || status, count(*) FROM part_rul GROUP BY status"))
