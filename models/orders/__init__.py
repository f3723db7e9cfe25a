"""Lots that are set before their demand is known, period by period."""
