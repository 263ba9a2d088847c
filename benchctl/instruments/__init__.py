"""Supplies and meters: one link, dialects as data, and a person as an instrument."""
