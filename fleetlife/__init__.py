"""The methods of Fleetlife: typed functions on arrays."""
