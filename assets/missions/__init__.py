"""Mission types, their increments, and planned sorties."""
