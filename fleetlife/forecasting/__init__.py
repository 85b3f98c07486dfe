"""The engine: the choice of method, then parts, then aircraft."""
