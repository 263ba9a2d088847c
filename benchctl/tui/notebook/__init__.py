"""The notebook as a view."""
