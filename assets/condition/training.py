"""The offline phase of the adaptive method: training a part number's signal model."""

from pathlib import Path

from assets.stage import Metadata
from fleetlife.arrays import generator_for
from fleetlife.methods.adaptive import train_signal_model
from resources.errors import SettingsError
from resources.intake.training_sets import TrainingSet, read_training_set
from resources.settings import Settings
from resources.signal_models import store_signal_model

SIMULATED = "simulated"


def train(folder: Path, settings: Settings, part_number: str, file: Path | None, cases: int) -> Metadata:
    """From `file`, or else from `cases` cases of the actuator simulator. Stores the model as the next version."""
    from fleetlife.simulation import actuator  # slow to import, and every night imports this module

    rng = generator_for(settings.seed, "signal model", part_number.strip().upper())
    try:
        if file:
            given, bounds = read_training_set(file.read_bytes(), file.name, settings), None
        else:
            given, bounds = TrainingSet(*actuator.training_set(cases, rng), list(actuator.FAULTS)), actuator.BOUNDS
        model = train_signal_model(given.signals, given.faults, given.failed, rng, names=given.names, bounds=bounds)
    except ValueError as error:
        raise SettingsError(f"{file or 'the simulated set'}: {error}") from None
    path, version = store_signal_model(folder, part_number, model, file.name if file else SIMULATED)
    errors = model.validation
    return (
        {"path": str(path), "version": version, "training cases": model.training_cases, "held-out cases": errors.cases}
        | {"reconstruction error": errors.reconstruction, "share of wrong verdicts": errors.assessment}
        | {f"error in {name}": float(error) for name, error in zip(model.names, errors.identification, strict=True)}
    )
