"""Good lots without a linear program, for scenarios whose best lots would take too long."""
