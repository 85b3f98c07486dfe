"""`mission_map.json`: a mission map that the user has pinned, so that its types keep their meaning for good."""

from pathlib import Path

import numpy as np

from fleetlife.flying.missions import MissionMap
from fleetlife.signals.profiles import PROFILE_POINTS
from resources.errors import SettingsError
from resources.files import write_whole
from resources.intake import decode_text
from resources.store.models import from_json, to_json

PINNED_MAP = "mission_map.json"


def write_pinned_map(folder: Path, mission_map: MissionMap) -> Path:
    write_whole(folder / PINNED_MAP, to_json(mission_map) + "\n")
    return folder / PINNED_MAP


def read_pinned_map(folder: Path) -> MissionMap | None:
    if not (path := folder / PINNED_MAP).exists():
        return None
    try:
        pinned = from_json(MissionMap, decode_text(path.read_bytes()))
        side = len(pinned.weights)
        if pinned.weights.shape != (side, side, PROFILE_POINTS) or not np.isfinite(pinned.altitudes()).all():
            raise ValueError(f"its weights are not a square of finite profiles with {PROFILE_POINTS} points")
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        raise SettingsError(f"{path} is no mission map ({error}); restore it, or delete it to unpin the map") from None
    return pinned
