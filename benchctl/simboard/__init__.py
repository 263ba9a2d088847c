"""The simulated board behind `--bench sim`: its parts, its faults and its instruments."""
