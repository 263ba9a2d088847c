"""Capitals five dots high, for text that must be read from the back of a room."""

_SHEETS = {
    "ABCDEFGHIJKLM": """
        .#. ##. .## ##. ### ### .### #.# ### ..# #..# #.. #...#
        #.# #.# #.. #.# #.. #.. #... #.# .#. ..# #.#. #.. ##.##
        ### ##. #.. #.# ##. ##. #.## ### .#. ..# ##.. #.. #.#.#
        #.# #.# #.. #.# #.. #.. #..# #.# .#. #.# #.#. #.. #...#
        #.# ##. .## ##. ### #.. .##. #.# ### .#. #..# ### #...#""",
    "NOPQRSTUVWXYZ": """
        #..# .##. ##. .##. ##. .## ### #..# #...# #...# #.# #.# ###
        ##.# #..# #.# #..# #.# #.. .#. #..# #...# #...# #.# #.# ..#
        #.## #..# ##. #..# ##. .#. .#. #..# .#.#. #.#.# .#. .#. .#.
        #..# #..# #.. #.#. #.# ..# .#. #..# .#.#. ##.## #.# .#. #..
        #..# .##. #.. .#.# #.# ##. .#. .##. ..#.. #...# #.# .#. ###""",
    "0123456789 .,-+=!?'/×": """
        ### .#. ### ### #.# ### ### ### ### ### . . .. ... ... ... # ##. # ..# ...
        #.# ##. ..# ..# #.# #.. #.. ..# #.# #.# . . .. ... .#. ### # ..# # ..# ...
        #.# .#. ### .## ### ### ### ..# ### ### . . .. ### ### ... # .#. . .#. #.#
        #.# .#. #.. ..# ..# ..# #.# ..# #.# ..# . . .# ... .#. ### . ... . #.. .#.
        ### ### ### ### ..# ### ### ..# ### ### . # #. ... ... ... # .#. . #.. #.#""",
}
_GLYPHS = {
    letter: dots
    for letters, sheet in _SHEETS.items()
    for letter, *dots in zip(letters, *map(str.split, sheet.strip().split("\n")), strict=True)
}
_HALVES = {"..": " ", "#.": "▀", ".#": "▄", "##": "█"}
SMALL_ROWS, LARGE_ROWS = 3, 5


def lettered(text: str, width: int, height: int, ascii_only: bool = False) -> list[str]:
    """The largest that fits. No rows if none does, or if a letter is missing."""
    text = text.upper()
    if not text or not set(text) <= _GLYPHS.keys():
        return []
    dots = [".".join(_GLYPHS[letter][row] for letter in text) for row in range(5)]
    wide = len(dots[0])
    if height >= LARGE_ROWS and 2 * wide <= width:
        return [row.replace(".", "  ").replace("#", "██") for row in dots]
    if height < SMALL_ROWS or wide > width or ascii_only:
        return []
    dots.append("." * wide)
    pairs = zip(dots[::2], dots[1::2], strict=True)
    return ["".join(_HALVES[a + b] for a, b in zip(*pair, strict=True)) for pair in pairs]
