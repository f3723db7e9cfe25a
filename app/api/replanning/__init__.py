"""Starts the next plan from a finished one."""
