"""The condition-based methods on public and simulated data: `python -m benchmarks.condition DATA`."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

from assets.forecasts.parts import part_rul
from assets.stage import run_through
from examples import cmapss, degradation
from fleetlife.evaluation import metrics
from resources.fleet import open_fleet
from resources.outputs.warehouse import WAREHOUSE
from tests.support.readings import false_alarms, linear_drift

_CAP = 125


def _command(*arguments: object) -> None:
    command = [sys.executable, "-c", "from pipelines.cli import main; main()", *map(str, arguments)]
    subprocess.run(command, check=True, capture_output=True)


def _table(fleet: Path, query: str) -> pd.DataFrame:
    with duckdb.connect(str(fleet / WAREHOUSE), read_only=True) as warehouse:
        return warehouse.execute(query).df()


def turbofans(data: Path, scratch: Path) -> None:
    print("| subset | RMSE, capped | RMSE, uncapped | PHM08 score, capped | uncapped | inside the 90% interval |")
    for subset in sorted(path.name[4:9] for path in (data / "cmapss").glob("RUL_*")):
        cmapss.write_fleet(data / "cmapss", subset, scratch / subset)
        with open_fleet(scratch / subset, None, in_memory=True) as opened:
            run_through(opened, part_rul)
            query = "SELECT flights_p05, flights_p50, flights_p95 FROM part_rul ORDER BY serial_number"
            low, median, high = opened.store.frame(query).to_numpy().T
        true = cmapss.read(data / "cmapss", f"RUL_{subset}")[0].to_numpy()
        errors = np.array([np.minimum(median, _CAP) - np.minimum(true, _CAP), median - true])
        rmse, score = (
            np.sqrt((errors**2).mean(axis=1)),
            np.expm1(np.where(errors < 0, -errors / 13, errors / 10)).sum(axis=1),
        )
        inside = metrics.interval_coverage(low, high, true)
        print(
            f"| {subset} | {rmse[0]:.2f} | {rmse[1]:.2f} | {score[0]:.0f} | {score[1]:.0f} | {inside:.3f} |", flush=True
        )


def _forecasts_as_of(fleet: Path, hours: float) -> pd.DataFrame:
    with open_fleet(fleet, str(degradation.START + pd.Timedelta(hours=hours)), in_memory=True) as opened:
        run_through(opened, part_rul)
        return opened.store.frame("FROM part_rul")


def real_degradation(data: Path, scratch: Path) -> None:
    """Each forecast is a run as of that moment, so baselines and zones see nothing later."""
    for name, load in degradation.DATA_SETS.items():
        given, fleet = load(data / "degradation"), scratch / name
        degradation.write_fleet(given, fleet)
        _command("run", fleet)
        alerts = _table(
            fleet,
            "SELECT serial_number, level, min(raised_at) AS raised_at, count(*) AS times "
            "FROM alerts GROUP BY ALL ORDER BY ALL",
        )
        ends = alerts["serial_number"].map(given.lives).fillna(given.readings["hours"].max())
        alerts["hours_before_end"] = ends - (alerts.pop("raised_at") - degradation.START) / pd.Timedelta(hours=1)
        print(
            f"\n{name}: {len(given.lives)} failed\n",
            alerts.assign(failed=alerts["serial_number"].isin(given.lives.index)),
        )
        settings = (fleet / "fleet.toml").read_text()
        for method in ("trend", "adaptive") if "threshold" in settings else ("vibration",):
            (fleet / "fleet.toml").write_text(settings.replace("trend", method))
            for share in (0.5, 0.7, 0.8, 0.9):
                rows = _forecasts_as_of(fleet, share * given.lives.median())
                rows = rows.assign(true=rows["serial_number"].map(given.lives) - rows["age_hours"]).dropna(
                    subset="true"
                )
                low, median, high = rows[["hours_p05", "hours_p50", "hours_p95"]].fillna(np.inf).to_numpy().T
                errors = median / rows["true"] - 1
                print(
                    f"{method}, at {share:.0%} of the median life: {len(rows)} forecasts, "
                    f"median error {np.median(errors):+.0%}, median absolute error {np.median(errors.abs()):.0%}, "
                    f"within ±20% {metrics.alpha_lambda_accuracy(median, rows['true']).mean():.2f}, "
                    f"inside the interval {metrics.interval_coverage(low, high, rows['true']):.2f}; "
                    f"{rows['status'].mode()[0]}",
                    flush=True,
                )


def simulated(data: Path, scratch: Path) -> None:
    rng = np.random.default_rng(100)
    for sd in (0, 0.008):
        error, coverage = linear_drift(500, rng, sd)
        print(f"linear drift, threshold sd {sd}: median error {error:.1%}, inside the 90% interval {coverage:.3f}")
    for design in (1e-2, 1e-3, 1e-4):
        rates = [false_alarms(design, share, 4_000_000, rng) for share in (0, 0.05)]
        print(f"false alarms, designed {design:g}: {rates[0]:.2g} without an offset, {rates[1]:.2g} with the 5% offset")


def main() -> None:
    parts = {part.__name__: part for part in (simulated, turbofans, real_degradation)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds cmapss/ and degradation/")
    parser.add_argument("--only", choices=parts)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for name in [arguments.only] if arguments.only else parts:
            parts[name](arguments.data, Path(scratch))


if __name__ == "__main__":
    main()
