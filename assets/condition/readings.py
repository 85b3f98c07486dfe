"""Parts' own health readings, given to their lives."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from assets.assembly.flights import flights
from assets.assembly.lives import lives
from assets.stage import Metadata, stage
from resources.fleet import Fleet
from resources.signal_models import StoredSignalModel, signal_model_of, signal_models_fingerprint

_KEYS = ["path", "line", "part_number", "serial_number", "measured_at"]


def _model_rows(part_number: str, stored: StoredSignalModel) -> Iterator[Metadata]:
    errors = stored.model.validation
    for fault, error in zip(stored.model.names, errors.identification, strict=True):
        yield (
            {"part_number": part_number, "model_version": stored.version, "trained_on": stored.trained_on}
            | {"training_cases": stored.model.training_cases, "fault": fault, "identification_error": error}
            | {"reconstruction_error": errors.reconstruction, "assessment_error": errors.assessment}
        )


def _identify(fleet: Fleet, tests: pd.DataFrame, stored: StoredSignalModel) -> None:
    store, model = fleet.store, stored.model
    counts = tests["samples"].map(len)
    reason = counts.map(f"it has {{}} samples, and the signal model reads {model.samples}".format)
    store.insert("test_signals", tests[_KEYS].assign(unfamiliar=True, reason=reason)[counts != model.samples])
    if len(tests := tests[counts == model.samples]):
        found = model.identify(np.stack([np.ma.filled(signal, np.nan) for signal in tests["samples"]]))
        reason = ["the training set does not resemble it" if strange else None for strange in found.unfamiliar]
        store.insert(
            "test_signals",
            tests[_KEYS].assign(model_version=stored.version, unfamiliar=found.unfamiliar, reason=reason),
        )
        faults = tests[[*_KEYS, "hours", "flights"]][~found.unfamiliar].merge(
            pd.Series(model.names, name="indicator"), how="cross"
        )
        store.insert("work.identified", faults.assign(value=found.faults[~found.unfamiliar].ravel()))


@stage("condition", after=[flights], tables=["test_signals", "signal_models"], outside=signal_models_fingerprint)
def identified_faults(fleet: Fleet) -> Metadata:
    """Each test signal's fault vector, by gappy POD and the part number's trained network."""
    store = fleet.store
    store.execute("CREATE OR REPLACE TABLE work.identified AS FROM inbox.indicators LIMIT 0")
    tests = store.frame(
        "SELECT * REPLACE (spelled('part', part_number) AS part_number, "
        "spelled('serial', serial_number) AS serial_number) "
        "FROM inbox.test_signals WHERE measured_at <= (SELECT as_of FROM run) ORDER BY path, line"
    )
    for part_number, own_tests in tests.groupby("part_number"):
        if stored := signal_model_of(fleet, part_number):
            store.insert("signal_models", _model_rows(part_number, stored))
            _identify(fleet, own_tests, stored)
        else:
            store.insert(
                "test_signals",
                own_tests[_KEYS].assign(reason="its part number has no signal model; see `fleetlife train`"),
            )
    return {"signals": len(tests)}


@stage("condition", after=[identified_faults, lives], tables=["readings"])
def readings(fleet: Fleet) -> Metadata:
    """Indicators from files, test signals and flights, each in its life, with the part's age then."""
    store = fleet.store
    store.execute(
        "CREATE OR REPLACE TABLE work.from_hums "
        "(part_number TEXT, indicator TEXT, statistic TEXT, position TEXT, signal TEXT)"
    )
    store.insert(
        "work.from_hums",
        (
            {"part_number": part_number, "indicator": indicator.strip(), "statistic": source.statistic}
            | {"position": position and position.strip().upper(), "signal": signal.strip().upper()}
            for part_number in fleet.part_numbers()
            for indicator, source in fleet.settings.part(part_number).from_hums.items()
            for position, signal in source.signals
        ),
    )
    store.transform("readings")
    return dict(
        store.rows("SELECT 'indicators of ' || part_number, count(DISTINCT indicator) FROM readings GROUP BY 1")
    )
