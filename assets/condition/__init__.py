"""Parts' own readings, their health and alerts."""
