"""Widgets are given state and report what the user did. None touches a Board."""
