"""The method `decomposition`: Benders cuts over a graph of all sequences."""
