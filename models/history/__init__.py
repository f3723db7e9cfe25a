"""Proposes demand from its history. `proposal.propose` is the way in."""
