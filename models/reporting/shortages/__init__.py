"""Demand that will be late or is likely to be, each with its reason and what to change.

`rows` picks what to list. For each such demand, `openings` finds where one more lot could go,
`obstacles` what stands in its way, and `trade_off` whether it would pay. `reasons` has the words.
"""

from models.reporting.shortages.rows import shortages

__all__ = ["shortages"]
