"""Public ADS-B tracks as a fleet's recordings."""

from pathlib import Path

import pandas as pd


def write_tracks(tracks: Path, fleet: Path) -> None:
    """A HUMS file for each aircraft and call sign. The tail starts with what the aircraft was doing."""
    for source in sorted(tracks.rglob("*.json.gz")):
        name = source.name.removesuffix(".json.gz")
        tail = name if source.parent == tracks else source.parent.name
        records = pd.read_json(source, dtype={"icao24": str}).sort_values("timestamp")
        for number, (_, track) in enumerate(records.groupby(["icao24", "callsign"])):
            path = fleet / "inbox" / "hums" / f"{tail}-{name}-{number}" / "track.csv"
            path.parent.mkdir(parents=True, exist_ok=True)
            track[["timestamp", "altitude"]].to_csv(path, index=False)
