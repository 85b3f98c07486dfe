"""The operator's own assets, from the Python file that `schedule.own_assets` names."""

import importlib.util
import sys
import traceback
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import dagster as dg

from resources.errors import FleetError

SOURCES = "sources"  # the group of those that run before the inbox is read
_MODULE = "fleetlife_own_assets"


@dataclass(frozen=True)
class OwnAssets:
    assets: Sequence[dg.AssetsDefinition] = ()
    checks: Sequence[dg.AssetChecksDefinition] = ()
    resources: dict[str, Any] = field(default_factory=dict)

    @property
    def sources(self) -> list[dg.AssetKey]:
        return [spec.key for asset in self.assets for spec in asset.specs if spec.group_name == SOURCES]

    @classmethod
    def load(cls, file: Path) -> "OwnAssets":
        """Runs the file, and takes its assets, its checks and its dictionary `resources`."""
        spec = importlib.util.spec_from_file_location(_MODULE, file)
        if spec is None or spec.loader is None:
            raise ImportError("it is no Python file")
        module = sys.modules[_MODULE] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        assets = [found for found in dg.load_assets_from_modules([module]) if isinstance(found, dg.AssetsDefinition)]
        if any(asset.partitions_def for asset in assets):
            raise ValueError("an asset of the nightly job can have no partitions")
        resources = getattr(module, "resources", None)
        checks = dg.load_asset_checks_from_modules([module])
        return cls([asset for asset in assets if asset.keys], checks, resources if isinstance(resources, dict) else {})

    @classmethod
    def broken(cls, file: Path, error: BaseException) -> "OwnAssets":
        """One asset that fails with the cause, so that the night is still published and the fault is still told."""
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(file)]
        where = f"{file}, line {lines[-1]}" if lines else str(file)
        cause = f"{where} cannot be loaded: {type(error).__name__}: {error}"

        @dg.asset(description=cause)
        def own_assets() -> None:
            raise FleetError(cause)

        return cls([own_assets])
