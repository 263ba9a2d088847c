"""Making Textual safe on any terminal."""

import codecs
import os
import re
import sys
from functools import partial

from rich.cells import cell_len
from rich.segment import Segment
from textual.color import Color
from textual.filter import LineFilter

from benchctl.base.text import LENIENT
from benchctl.board.shutdown import BEFORE_EXIT

# Mouse, focus and paste reports off, plain keys, line wrap, the cursor, and the main screen.
_RESTORE = (
    b"\x1b[?2026l\x1b[?1000l\x1b[?1003l\x1b[?1015l\x1b[?1006l\x1b[?1004l\x1b[?2004l\x1b[?2048l"
    b"\x1b[<u\x1b[?7h\x1b[0m\x1b[?1049l\x1b[?25h"
)
_LOOKALIKES = {
    "-": "─╌▔▁–—",
    "=": "━═",
    "|": "│┃║▏▕▎▊▌▐",
    "+": "╭╮╰╯┌┐└┘├┤┬┴┼┏┓┗┛╔╗╚╝",
    "#": "█▀▄▂▃▅▆▇▉▋▍",
    "%": "▓",
    "*": "▒•",
    ":": "░",
    ".": "·…┈",
    "O": "●",
    "<": "◄←≤",
    ">": "►→🔎",
    "^": "↑▲",
    "v": "↓▼",
    "u": "µμ",
}
_ASCII = {glyph: plain for plain, glyphs in _LOOKALIKES.items() for glyph in glyphs}
_NOT_ASCII = re.compile("[^\x00-\x7f]")


def _lookalike(match: re.Match[str]) -> str:
    width = cell_len(match[0])
    return _ASCII.get(match[0], "?").ljust(width)[:width]


class AsciiFilter(LineFilter):
    """Applied to every widget, Textual's own included."""

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [
            segment
            if segment.text.isascii()
            else Segment(_NOT_ASCII.sub(_lookalike, segment.text), segment.style)
            for segment in segments
        ]


def prepare_terminal() -> None:
    if sys.platform == "win32":
        BEFORE_EXIT.append(_restore_screen)
        return
    import termios

    from textual.drivers import linux_driver

    # Textual decodes input strictly, and one byte that is not UTF-8 would end the app.
    lenient = partial(codecs.getincrementaldecoder("utf-8"), LENIENT)
    vars(linux_driver)["getincrementaldecoder"] = lambda _: lenient
    modes = termios.tcgetattr(0)

    def restore_modes() -> None:
        try:
            termios.tcsetattr(0, termios.TCSANOW, modes)
        except termios.error:
            return  # the terminal has gone
        _restore_screen()

    BEFORE_EXIT.append(restore_modes)


def _restore_screen() -> None:
    # Textual is still drawing, on standard error. From here on that goes nowhere.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    os.write(1, _RESTORE)
