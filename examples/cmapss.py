"""NASA's C-MAPSS turbofans as a fleet folder: `python -m examples.cmapss DATA FD001 FLEET`.

Each engine is a serial on an aircraft of its own, and flies one cycle a day. Training engines have all worn out
before the first test engine is fitted; test engines are still installed, with their last reading on the last day.
The file of true remaining lives is not read.
"""

import argparse
from pathlib import Path

import pandas as pd

LAST_DAY = pd.Timestamp("2025-12-31")
CONDITIONS = ["setting_1", "setting_2", "setting_3"]
SETTINGS = f"""name = "C-MAPSS"
simulated = true

[parts.ENGINE]
method = "learned"
conditions = {CONDITIONS}
"""


def read(data: Path, name: str) -> pd.DataFrame:
    """As NASA gives it, or gzipped."""
    return pd.read_csv(next(data.glob(f"{name}.txt*")), sep=r"\s+", header=None)


def _readings(data: Path, group: str, subset: str, last_day: pd.Timestamp) -> pd.DataFrame:
    rows = read(data, f"{group}_{subset}")
    rows.columns = ["unit", "flights", *CONDITIONS, *(f"sensor_{n}" for n in range(1, 22))]
    days_before = rows.groupby("unit")["flights"].transform("max") - rows["flights"]
    serial = group + "-" + rows.pop("unit").astype(str).str.zfill(3)
    return rows.assign(
        part_number="ENGINE", serial_number=serial, measured_at=last_day - pd.to_timedelta(days_before, "D")
    )


def write_fleet(data: Path, subset: str, fleet: Path) -> None:
    test = _readings(data, "test", subset, LAST_DAY)
    train = _readings(data, "train", subset, test["measured_at"].min() - pd.Timedelta(days=2))
    engines = pd.concat([train, test]).groupby(["part_number", "serial_number"], as_index=False)
    register = engines.agg(installed_at=("measured_at", "min"), removed_at=("measured_at", "max"))
    register["installed_at"] -= pd.Timedelta(days=1)
    register["removed_at"] = register["removed_at"].where(register["serial_number"].str.startswith("train"))
    tables = {
        "registers/engines": register.assign(tail_number=register["serial_number"], position="ENGINE"),
        "removals/engines": register.drop(columns="installed_at").dropna(),
        "indicators/train": train,
        "indicators/test": test,
    }
    for name, table in tables.items():
        (path := fleet / "inbox" / f"{name}.csv").parent.mkdir(parents=True, exist_ok=True)
        table.to_csv(path, index=False)
    (fleet / "fleet.toml").write_text(SETTINGS)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for argument, kind in {"data": Path, "subset": str, "fleet": Path}.items():
        parser.add_argument(argument, type=kind)
    write_fleet(**vars(parser.parse_args()))
