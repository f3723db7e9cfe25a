"""Methods that look for the best schedule."""
