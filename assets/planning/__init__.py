"""Replacements, spares and sorties."""
