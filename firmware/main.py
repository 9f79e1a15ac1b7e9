"""Runs at power-up."""
