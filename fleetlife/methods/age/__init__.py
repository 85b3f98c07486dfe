"""The `age` method: the life model that every part number has."""
