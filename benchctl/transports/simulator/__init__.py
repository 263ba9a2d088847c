"""The simulated device: a bus decoder in front of the chip model."""
