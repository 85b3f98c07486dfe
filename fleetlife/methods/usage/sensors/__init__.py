"""Faulty sensors: finding them, and correcting or setting aside their flights."""
