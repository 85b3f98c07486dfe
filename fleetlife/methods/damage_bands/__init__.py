"""The `damage_bands` method of Isturiz et al."""
