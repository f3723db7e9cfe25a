"""Annealing over orders in whole multiples, and over the sequences that they need."""
