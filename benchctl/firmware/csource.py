"""Pieces of C source. A chip file's own words go through here, and so stay comments or names."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable

from benchctl.profiles.product import Product

COLUMNS = 92
INDENT = "    "


def comment_text(text: str) -> str:
    """ASCII on one line, with nothing that could end a comment or make a trigraph."""
    spelt = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", re.sub(r"[^!-~]+", " ", spelt))


def block_comment(paragraphs: Iterable[str]) -> str:
    """A C comment of these paragraphs. A paragraph that begins with a space is laid out already."""
    lines: list[str] = []
    for text in filter(None, paragraphs):
        laid_out = text.startswith(" ")
        wrapped = text.split("\n") if laid_out else textwrap.wrap(comment_text(text), COLUMNS - 3)
        lines += [*wrapped, ""]
    return "/*\n" + "".join(f" * {line}".rstrip() + "\n" for line in lines[:-1]) + " */"


def board_text(product: Product) -> str:
    """For a comment. Empty if the profile names nothing."""
    board = f"For {product.name}." if product.name else ""
    names = ", ".join(f"{output} is {name}" for output, name in product.names)
    return f"{board} On this board, {names}.".strip() if names else board


def macro_name(text: str) -> str:
    return "_".join(re.findall("[A-Z0-9]+", comment_text(text).upper()))


def aligned(rows: Iterable[tuple[str, str]], indent: str = "") -> str:
    """Lines of code, with their comments in one column."""
    listed = list(rows)
    width = max((len(code) for code, note in listed if note), default=0)
    return "\n".join(
        f"{indent}{code:<{width}} /* {comment_text(note)} */" if note else f"{indent}{code}"
        for code, note in listed
    )
