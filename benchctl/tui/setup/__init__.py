"""The forms that set a board and a bench up, and save them as ordinary files."""
