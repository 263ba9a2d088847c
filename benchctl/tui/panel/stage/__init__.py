"""The stage: a chip as an audience sees it. `widget.py` lays out what the others draw."""
