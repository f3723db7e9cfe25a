"""Simulated annealing on sequences, with the lots re-optimised after every move."""
