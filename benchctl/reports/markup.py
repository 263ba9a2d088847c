"""HTML in which text stays text: only `Html` is written as it is."""

import html
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from benchctl.base.text import plain

SIMULATED = "SIMULATED: no real part was measured"


class Html(str):
    """Markup, with all of its text escaped already."""


def joined(parts: Iterable[str], between: str = "") -> Html:
    return Html(between.join(p if isinstance(p, Html) else html.escape(plain(p)) for p in parts))


def tag(name: str, *content: str, style: str = "", span: int = 1) -> Html:
    attributes = (f' class="{style}"' if style else "") + (f' colspan="{span}"' if span > 1 else "")
    return Html(f"<{name}{attributes}>{joined(content)}</{name}>")


def with_note(text: str, note: str) -> Html:
    """The note goes below, in small type."""
    return joined((text, tag("small", note) if note else ""))


def result(word: str) -> Html:
    """A verdict or a status, coloured by its first word."""
    first = word.split(" ")[0].lower()
    return tag("b", word, style=first if first in ("pass", "fail", "incomplete") else "neutral")


def simulated_notice(simulated: Iterable[bool]) -> str:
    kinds = set(simulated)
    if kinds == {True, False}:
        return "Partly SIMULATED: runs marked so measured no real part"
    return SIMULATED if True in kinds else ""


class TableColumn(NamedTuple):
    head: str
    style: str = ""


def number_columns(*heads: str) -> list[TableColumn]:
    return [TableColumn(head, "number") for head in heads]


def table(columns: Sequence[TableColumn], rows: Iterable[Sequence[str]], notice: str) -> Html:
    """The notice is in the head, which a print repeats on each page."""

    def row(name: str, cells: Iterable[str]) -> Html:
        pairs = zip(cells, columns, strict=True)
        return tag("tr", *(tag(name, cell, style=column.style) for cell, column in pairs))

    above = tag("tr", tag("th", notice, style="simulated", span=len(columns))) if notice else ""
    head = tag("thead", above, row("th", (column.head for column in columns)))
    body = tag("tbody", joined((row("td", cells) for cells in rows), "\n"))
    return tag("div", tag("table", head, body), style="scrolls")


def folded(summary: str, *content: str) -> Html:
    """For looking up on a screen. A print leaves it out unless it has been opened."""
    return tag("details", tag("summary", summary), *content)
