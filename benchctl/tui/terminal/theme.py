"""The two themes, and the tones that widgets draw with.

The colours are far enough apart to survive 16-colour terminals. None carries a meaning alone.
"""

from functools import lru_cache

from rich.style import Style
from textual.color import Color
from textual.theme import Theme

_COLOURS = {  # tone: (on dark, on light)
    "background": ("#0d1219", "#fbfbf8"),
    "plain": ("#dde3ea", "#1b2430"),
    "dim": ("#8f9bab", "#5b6675"),
    "faint": ("#566273", "#747e8c"),
    "accent": ("#3fd0e8", "#0a3fb4"),
    "ok": ("#4fe07a", "#08772f"),
    "warn": ("#ffcf40", "#a33a00"),
    "error": ("#ff5f5f", "#c01818"),
    "amber": ("#ffd75f", "#946000"),
    "red": ("#ff5f5f", "#c01818"),
    "green": ("#4fe07a", "#08772f"),
    "blue": ("#5fa8ff", "#1546d0"),
}


def _theme(name: str, dark: bool) -> Theme:
    colours = {tone: pair[not dark] for tone, pair in _COLOURS.items()}
    return Theme(
        name=name,
        dark=dark,
        primary=colours["accent"],
        accent=colours["accent"],
        secondary=colours["faint"],
        foreground=colours["plain"],
        background=colours["background"],
        surface="#18202b" if dark else "#eceee9",
        panel="#18202b" if dark else "#eceee9",
        success=colours["ok"],
        warning=colours["warn"],
        error=colours["error"],
        variables={
            "block-cursor-foreground": colours["background"],
            "block-cursor-background": colours["accent"],
        },
    )


DARK, LIGHT = _theme("benchctl-dark", True), _theme("benchctl-light", False)


@lru_cache(maxsize=1024)
def style_of(tone: str, dark: bool) -> Style:
    """A tone is a colour's name or `#rrggbb`, then any of `bold`, `reverse` and `on#rrggbb`."""
    name, *effects = tone.split()
    colour, background = (
        _COLOURS.get(name, (name, name))[not dark],
        _COLOURS["background"][not dark],
    )
    background = next((each[2:] for each in effects if each.startswith("on#")), background)
    bold, reverse = "bold" in effects or None, "reverse" in effects or None
    return Style(
        color=Color.parse(colour).rich_color, bgcolor=background, bold=bold, reverse=reverse
    )


def bank_tone(index: int, bank_count: int) -> str:
    """Three banks are red, green and blue, as the SC662's datasheet suggests wiring them."""
    tones = {2: ("amber", "accent"), 3: ("red", "green", "blue")}.get(bank_count)
    return tones[index] if tones else "amber"
