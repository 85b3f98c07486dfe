"""Risk and remaining life of parts and aircraft."""
