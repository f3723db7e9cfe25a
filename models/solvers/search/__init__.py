"""The method `search`: annealing for plans, and relaxations for a bound."""
