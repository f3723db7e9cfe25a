"""Stored plants, their revisions, and jobs that refer to them."""
