"""Bringing a board up: each output alone, judged and recorded."""
