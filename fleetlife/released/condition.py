"""Released names of the condition-based methods that the engine has outgrown, as thin wrappers over it."""
