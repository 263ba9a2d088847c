"""Keeping results in files that people and spreadsheets may also be at."""
