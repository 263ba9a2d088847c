"""A chip's panel: its controls, preview and log. They draw what they are given."""
