"""Measuring every row of a datasheet that a bench can, in one run."""
