"""Which files a prompt offers for the text typed so far, and how that text completes."""

import os
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import islice, takewhile
from typing import NamedTuple

from benchctl.tui.session.memory import recent_files

MAX_FOLDER_ENTRIES = 20_000
MAX_RECENT_SHOWN = 5


class Completion(NamedTuple):
    text: str  # what it puts in the box
    origin: str

    @property
    def is_folder(self) -> bool:
        return self.text.endswith(os.sep)


class FileList:
    """For one prompt: each folder is read once."""

    def __init__(self, suffixes: tuple[str, ...], examples: Sequence[str] = ()) -> None:
        self._suffixes = suffixes
        self._names_in = lru_cache(maxsize=16)(self._read_folder)
        recent = [p for p in recent_files() if p.lower().endswith(suffixes) and os.path.isfile(p)]
        self._recent = [
            Completion(short_path(path), "recent") for path in recent[:MAX_RECENT_SHOWN]
        ]
        self._examples = [
            Completion(name, "example") for name in examples if not os.path.exists(name)
        ]

    def _read_folder(self, folder: str) -> list[str]:
        files, folders = [], []
        with suppress(OSError, ValueError), os.scandir(os.path.expanduser(folder or ".")) as found:
            for entry in islice(found, MAX_FOLDER_ENTRIES):
                if os.path.isdir(entry):
                    folders.append(entry.name + os.sep)
                elif entry.name.lower().endswith(self._suffixes):
                    files.append(entry.name)
        return sorted(files, key=str.casefold) + sorted(folders, key=str.casefold)

    def matching(self, typed: str) -> list[Completion]:
        """Those with the typed name in theirs. Hidden ones need their dot typed."""
        name = os.path.basename(typed)
        folder = typed.removesuffix(name)
        listed = [
            Completion(
                folder + entry, "folder" if entry.endswith(os.sep) else "" if folder else "here"
            )
            for entry in self._names_in(folder)
            if name.casefold() in entry.casefold() and (name[:1] == "." or entry[0] != ".")
        ]
        recent, examples = (
            [offer for offer in offers if typed.casefold() in offer.text.casefold()]
            for offers in (self._recent, self._examples)
        )
        shown = {offer.text for offer in recent}
        files = [offer for offer in listed if not offer.is_folder and offer.text not in shown]
        return [*recent, *files, *examples, *(offer for offer in listed if offer.is_folder)]

    def complete(self, typed: str) -> str:
        """As far as the matches agree. Those that begin with the text are preferred."""
        texts = [offer.text for offer in self.matching(typed)]
        beginning = [text for text in texts if text.casefold().startswith(typed.casefold())]
        if not beginning and len(texts) == 1:
            return texts[0]
        agreed = takewhile(lambda letters: len(set(letters)) == 1, zip(*beginning, strict=False))
        shared = "".join(letters[0] for letters in agreed)
        return shared if len(shared) >= len(typed) else typed


def short_path(path: str) -> str:
    """From the working folder or the home folder, if it is inside one."""
    with suppress(OSError):  # the working folder may have been deleted
        for folder, mark in ((os.getcwd(), ""), (os.path.expanduser("~"), "~" + os.sep)):
            if path.startswith(folder + os.sep):
                return mark + path.removeprefix(folder + os.sep)
    return path
