"""The three buses: a write to a waveform, and edges back to writes. No I/O."""
