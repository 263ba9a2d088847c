"""What a tab holds apart from its widgets: its board, its bench and its history."""
