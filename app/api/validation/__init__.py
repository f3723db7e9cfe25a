"""Check a request without solving it."""
