"""True lower bounds for plants too large to prove."""
