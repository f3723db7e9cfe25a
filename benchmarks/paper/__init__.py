"""Reproduces the tables and the figure of Li & Hu (2017), section 4.3."""
