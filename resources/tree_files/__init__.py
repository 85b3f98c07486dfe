"""Fault trees in TOML and Open-PSA XML."""
