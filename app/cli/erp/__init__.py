"""The steps of `lotwise erp`."""
