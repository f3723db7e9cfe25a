"""Chooses the schedule for what its orders cost, where products are made in multiples."""
