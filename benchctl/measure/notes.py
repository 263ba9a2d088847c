"""The note on a sweep's reading: the user's own text, and benchctl's marks."""

import re
from collections.abc import Iterable, Sequence
from typing import Protocol

from benchctl.base.text import count
from benchctl.measure.conditions import seconds_of

RESUMED = "resumed"
RETAKEN = "taken again"
NOT_MONOTONIC = "not monotonic"
EDITED = "reading edited"
_MARK = re.compile(
    rf"{RESUMED}|{RETAKEN}|{NOT_MONOTONIC}|{EDITED}|(\w+ )?(skipped|overload|unsettled)"
)


class Marked(Protocol):
    @property
    def time(self) -> str: ...

    @property
    def marks(self) -> tuple[str, ...]: ...


def joined(*parts: str) -> str:
    return "; ".join(filter(None, parts))


def read_marks(cells: dict[str, str]) -> tuple[str, ...]:
    """A row's marks. Before they had a column of their own, only its note held them."""
    text = cells.get("marks", cells.get("note", ""))
    return tuple(part for part in text.split("; ") if _MARK.fullmatch(part))


def users_own(notes: Iterable[str]) -> str:
    """What --note was: the part that every reading has."""
    first, *others = (note.split("; ") for note in notes)
    shared = (part for part in first if all(part in other for other in others))
    return joined(*(part for part in shared if not _MARK.fullmatch(part)))


def edits(readings: Sequence[Marked]) -> list[str]:
    edited = sum(EDITED in each.marks for each in readings)
    return [f"{count(edited, 'reading')} edited or rounded since the sweep."] if edited else []


def interruptions(readings: Sequence[Marked]) -> list[str]:
    """When the run was resumed, and which of its readings were taken again."""
    resumed = sorted((each.time for each in readings if RESUMED in each.marks), key=seconds_of)
    again = sorted((each.time for each in readings if RETAKEN in each.marks), key=seconds_of)
    if not (resumed or again):
        return []
    began = min((each.time for each in readings), key=seconds_of)
    remarks = []
    if resumed:
        remarks.append(f"Begun at {began}, and resumed at {', '.join(resumed)}.")
    if again:
        when = " to ".join(dict.fromkeys((again[0], again[-1])))
        what = f"{count(len(again), 'reading')} that had been deleted or skipped"
        remarks.append(f"Begun at {began}, and resumed. Taken again at {when}: {what}.")
    return remarks
