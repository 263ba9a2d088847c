"""Board, the one way to a chip, with its ordering rules, limits and events."""
