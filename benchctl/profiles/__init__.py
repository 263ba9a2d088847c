"""Profiles: reading, checking, playing, recording and saving."""
