"""Released names of forecasting one part that the engine has outgrown, as thin wrappers over it."""
