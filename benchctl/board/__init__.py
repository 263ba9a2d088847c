"""The one way to a chip: the gate, with its ordering rules, limits and events."""
