"""Textual made safe and quick on any terminal, with the themes."""
