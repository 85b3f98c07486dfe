"""The methods of Fleetlife: typed functions on arrays."""

from fleetlife.released.moved import keep_importable

keep_importable()
