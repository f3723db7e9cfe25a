"""Runs one piece of work in a process of its own, where it can be killed and can crash safely."""
