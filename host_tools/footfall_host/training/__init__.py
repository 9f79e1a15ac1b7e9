"""Fits the firmware's parameters. Every feature and observation comes from the firmware's own code."""
