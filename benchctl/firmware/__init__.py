"""Settings as C source, for a microcontroller to do what the bench did."""
