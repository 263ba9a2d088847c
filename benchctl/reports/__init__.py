"""Results of every kind as one self-contained HTML page."""
