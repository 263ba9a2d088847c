"""Widgets that know nothing of chips."""
