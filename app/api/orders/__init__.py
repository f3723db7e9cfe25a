"""The production orders of a finished plan."""
