"""The bench: a supply and meters by role, real or around a simulated board."""
