"""Risk and remaining life for each installed part."""

from assets.forecasts.curves import Rows, curve, insert_rows, remaining_life, stored_steps
from assets.forecasts.projections import feature_projections
from assets.stage import Metadata, stage
from fleetlife.survival import acuna
from resources.aircraft import AircraftForecasts
from resources.fleet import Fleet
from resources.forecasts import FleetForecasts

SYSTEM_TABLES = ("system_rul", "system_risk", "system_events", "system_gates", "system_cut_sets")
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


def _forecast_parts(forecasts: AircraftForecasts, tail: str) -> Rows:
    outlook, rows = forecasts.outlook(tail), Rows()
    parts = forecasts.parts(outlook)
    steps = stored_steps(parts)
    for part in parts:
        forecast, risk = part.forecast, None
        if forecast.survival is not None and forecast.survival_all_causes is not None:
            risk = acuna.risk_curve(forecast.survival)
            values = {
                "risk": risk,
                "probability_of_failure": acuna.probability_of_failure(risk),
                "risk_all_causes": acuna.risk_curve(forecast.survival_all_causes),
            }
            keys = {name: part.row[name] for name in ("part_number", "serial_number")}
            rows.curves["part_risk"].append(curve(outlook, steps, keys, **values))
        life = remaining_life(outlook, risk, part.flags, forecasts.settings.forecast.risk_level)
        rows.single["part_rul"].append(
            {name: part.row[name] for name in _IDENTITY}
            | {"method": forecast.method, "fault_mode": forecast.fault_mode}
            | life
        )
    return rows


@stage(
    "forecasts",
    after=[feature_projections],
    tables=["part_rul", "part_risk"],
    checks=["every_part_has_a_forecast", "risk_is_a_distribution"],
)
def part_rul(fleet: Fleet) -> Metadata:
    """Acuña's probability of failure and risk for each installed part, and its remaining-life quantiles."""
    forecasts = FleetForecasts.of(fleet)
    insert_rows(fleet.store, forecasts.for_each("forecasting parts", _forecast_parts, forecasts.installed))
    # The systems of an earlier run no longer belong with these parts.
    fleet.store.empty(*SYSTEM_TABLES)
    return dict(fleet.store.rows("SELECT 'status ' || status, count(*) FROM part_rul GROUP BY status"))
