"""Released names of life laws that the engine has outgrown, as thin wrappers over it."""
