"""Closing a screen once."""

from typing import TypeVar

from textual.screen import Screen

T = TypeVar("T")


def leave(screen: Screen[T], result: T | None = None) -> None:
    """Keys that arrive together can answer twice, which would close the screen below too."""
    if screen.app.screen is screen:
        screen.dismiss(result)
