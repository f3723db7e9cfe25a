"""Measurements. Each module runs with `python -m`, and takes the folder of cases."""
