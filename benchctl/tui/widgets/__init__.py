"""Widgets are given state and post messages. None touches a Board."""
