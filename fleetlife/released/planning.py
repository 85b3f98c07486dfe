"""Released names of planning that the engine has outgrown, as thin wrappers over it."""
