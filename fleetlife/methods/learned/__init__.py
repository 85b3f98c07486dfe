"""The `learned` method: remaining life from many lives that have ended."""
