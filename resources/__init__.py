"""A fleet's settings, inbox and working store."""
