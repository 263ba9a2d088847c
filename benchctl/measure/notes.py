"""The note on a sweep's reading: the user's own text, and benchctl's marks."""

import re
from collections.abc import Iterable

RESUMED, RETAKEN = "resumed", "taken again"
NOT_MONOTONIC, EDITED = "not monotonic", "reading edited"
_MARK = re.compile(
    rf"{RESUMED}|{RETAKEN}|{NOT_MONOTONIC}|{EDITED}|(\w+ )?(skipped|overload|unsettled)"
)


def joined(*parts: str) -> str:
    return "; ".join(filter(None, parts))


def users_own(notes: Iterable[str]) -> str:
    """What --note was: the part that every reading has."""
    first, *others = (note.split("; ") for note in notes)
    shared = (part for part in first if all(part in other for other in others))
    return joined(*(part for part in shared if not _MARK.fullmatch(part)))
