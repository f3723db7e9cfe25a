"""The method `search`: annealing, with a share of the time for the bounds."""
