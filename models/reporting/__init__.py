"""Turns a priced schedule into a result for people."""
