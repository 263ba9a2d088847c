"""Forms: their fields, the box of help and questions under them, and their screen."""
