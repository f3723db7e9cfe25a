"""The best lots for a given schedule and scenario, stated once as a linear program."""
