"""The best lots for a given schedule, and an independent check of them."""
