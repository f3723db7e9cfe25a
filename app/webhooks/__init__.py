"""Tells other systems that a job has ended: the routes, the outbox and the sending."""
