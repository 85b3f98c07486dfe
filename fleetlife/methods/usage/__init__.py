"""The `usage` method of Baldo et al."""
