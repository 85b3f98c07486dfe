"""Risk and remaining life for each installed part."""

from assets.curves import curve, remaining_life, stored_steps
from assets.projections import feature_projections
from assets.stage import Metadata, stage
from fleetlife import acuna
from resources.fleet import Fleet
from resources.forecasts import FleetForecasts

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
