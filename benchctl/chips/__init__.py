"""Chips as data: the chip file, its values, and what registers do to the outputs."""
