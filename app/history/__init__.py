"""Reads past demand from tables, as order lines or as a grid, and serves the proposal."""
