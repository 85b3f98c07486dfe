"""Released names of the usage method that the engine has outgrown, as thin wrappers over it."""
