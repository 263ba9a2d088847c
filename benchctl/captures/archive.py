"""The zips that analysers save their sessions in, read within one set of limits."""

import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from benchctl.base.errors import InputError
from benchctl.base.text import decode, quote

MAX_UNPACKED_BYTES = 4 * 2**30  # of logic samples; analog ones are never unpacked
MAX_SETTINGS_BYTES = 4 * 2**20


class Archive:
    def __init__(self, path: Path) -> None:
        self.path = path
        with self._damage_explained():
            self._zip = zipfile.ZipFile(path)  # closes when it is dropped
        self.sizes_bytes = {info.filename: info.file_size for info in self._zip.infolist()}

    def numbered(self, pattern: str) -> dict[int, str]:
        """The members that match, in the order of the number in the pattern's one group."""
        matches = map(re.compile(pattern).fullmatch, self.sizes_bytes)
        return dict(sorted((int(match[1] or 0), match[0]) for match in matches if match))

    def checked_size_bytes(self, names: Iterable[str]) -> int:
        """What these members unpack to. zipfile never gives more than a member states."""
        size_bytes = sum(self.sizes_bytes[name] for name in names)
        if size_bytes > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{self.path}: it unpacks to more than the limit of "
                f"{MAX_UNPACKED_BYTES // 2**30} GiB. Save a shorter range."
            )
        return size_bytes

    def text(self, name: str) -> str:
        with self.open(name) as file:
            data = file.read(MAX_SETTINGS_BYTES + 1)
        if len(data) > MAX_SETTINGS_BYTES:
            raise InputError(
                f"{self.path}: its {name} is larger than the limit of "
                f"{MAX_SETTINGS_BYTES // 2**20} MiB. Export the capture as CSV."
            )
        return decode(data)

    def settings(self, name: str) -> dict[str, str]:
        """An INI member's keys, whatever their section. Of two alike, the first counts."""
        pairs = (line.partition("=") for line in reversed(self.text(name).split("\n")))
        return {key.strip(): value.strip() for key, _, value in pairs}

    def blocks(self, names: Iterable[str], size_bytes: int) -> Iterator[bytes]:
        for name in names:
            with self.open(name) as file:
                while data := file.read(size_bytes):
                    yield data

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        # zipfile unpacks the other methods with no bound on memory, and no analyser uses them.
        if self._zip.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(
                f"{self.path}: {quote(name)} is packed in a way that no analyser uses. "
                "Give the file as it was saved."
            )
        with self._damage_explained(), self._zip.open(name) as file:
            yield file

    @contextmanager
    def _damage_explained(self) -> Iterator[None]:
        try:
            yield
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
            raise InputError(
                f"{self.path}: the zip is cut off or damaged. Copy or save it again."
            ) from None
