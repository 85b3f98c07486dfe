"""The flying ahead: mission types, increments, projection and pace."""
