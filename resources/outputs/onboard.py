"""A vibration model as the configuration of an on-board tracker."""

import json

from fleetlife.methods.vibration.model import ALARM, WARNING, VibrationModel
from fleetlife.methods.vibration.trackers import alpha_beta_gains, alpha_beta_gamma_gains
from resources.errors import SettingsError
from resources.fleet import Fleet
from resources.store.models import load_models
from resources.store.part_readings import load_readings


def onboard_configuration(fleet: Fleet, part_number: str) -> str:
    models = load_models(fleet.store, VibrationModel)
    if (name := next((known for known in models if known.upper() == part_number.strip().upper()), None)) is None:
        raise SettingsError(
            f'the last run fitted no vibration model to {part_number}; set method = "vibration", and run'
        )
    model, readings = models[name], load_readings(fleet)[name]
    configuration = {
        "format": 1,
        "part_number": name,
        "age_unit": readings.unit,
        "indicators": model.indicators,
        "offset": model.baseline.offset.tolist(),
        "scale": model.baseline.scale.tolist(),
        "tracker": vars(model.tracker),
        "alpha_beta": alpha_beta_gains(model.tracker.health_tracking_index),
        "alpha_beta_gamma": alpha_beta_gamma_gains(model.tracker.rul_tracking_index),
        "warning": WARNING,
        "alarm": ALARM,
        "alerting_time": model.alerting_time,
        "load": readings.conditions[model.gate.condition] if model.gate else None,
        "min_load": model.gate.least if model.gate else None,
    }
    return json.dumps(configuration, indent=2)
