"""The `trend` method of Gomes et al."""
