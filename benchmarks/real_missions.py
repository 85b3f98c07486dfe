"""Mission types of real ADS-B tracks (the samples of Xavier Olive's `traffic` package), drawn as a map."""

import argparse
import tempfile
from pathlib import Path

from assets.missions.types import mission_types
from assets.stage import run_through
from resources.fleet import open_fleet
from resources.store.history import load_profiles
from tests.support.tracks import write_tracks


def main() -> None:
    from matplotlib import pyplot

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tracks", type=Path)
    parser.add_argument("picture", type=Path)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        write_tracks(arguments.tracks, Path(folder))
        with open_fleet(Path(folder), in_memory=True) as fleet:
            run_through(fleet, mission_types)
            flights = fleet.store.frame("FROM flights JOIN work.flight_order USING (flight_id) ORDER BY flight_index")
            profiles, cells = load_profiles(fleet.store), fleet.store.frame("FROM mission_types")
            [summary] = fleet.store.records("FROM mission_map")
    print(len(flights), "flights;", summary)
    figure, axes = pyplot.subplots(
        summary["side"], summary["side"], figsize=(15, 11), sharex=True, layout="constrained"
    )
    for cell, plot in zip(cells.itertuples(), axes.flat, strict=True):
        own = (flights["mission_type"] == cell.mission_type).fillna(False).to_numpy(bool)
        doing = flights.loc[own, "tail_number"].str.partition("-")[0].value_counts()[:3]
        plot.plot(profiles[own].T, color="0.7", linewidth=0.6)
        plot.plot(cell.altitude_profile, color="crimson", linewidth=2)
        plot.set_title(
            f"{cell.mission_type}: " + ", ".join(f"{count} {name}" for name, count in doing.items()), fontsize=9
        )
    figure.supylabel("altitude, ft")
    figure.savefig(arguments.picture, dpi=90)


if __name__ == "__main__":
    main()
