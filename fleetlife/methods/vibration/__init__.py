"""The `vibration` method of Bechhoefer."""
