"""The three meters: typed by hand, SCPI, and simulated."""
