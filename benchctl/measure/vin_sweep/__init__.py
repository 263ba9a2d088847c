"""Sweeps of the supply voltage, and the search for the pump's mode changes."""
