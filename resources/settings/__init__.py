"""`fleet.toml`. Every key has a default; the keys that govern reading are in `resources.intake.options`."""

from resources.settings.sections import EVERY_PART, Settings, load_settings

__all__ = ["EVERY_PART", "Settings", "load_settings"]
