"""Measuring a board on a bench."""
