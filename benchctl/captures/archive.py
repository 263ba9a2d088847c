"""The zips that analysers save their sessions in, read within one set of limits."""

import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from pathlib import Path
from typing import IO

from benchctl.base.errors import InputError
from benchctl.base.text import decode, quote

try:
    from zlib_ng import zlib_ng as fastest_zlib  # several times as fast on logic samples
except ImportError:  # it has no wheel for this machine
    fastest_zlib = zlib

MAX_UNPACKED_BYTES = 4 * 2**30  # of logic samples; analog ones are never unpacked
MAX_SETTINGS_BYTES = 4 * 2**20
PACKED_READ_BYTES = 2**16
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    fastest_zlib.error,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
)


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
        """What these members unpack to. None is read past the size that it states."""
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
        """The members' bytes, at most `size_bytes` at a time."""
        for name in names:
            info = self._zip.getinfo(name)
            if info.compress_type == zipfile.ZIP_DEFLATED:
                with self._damage_explained():
                    yield from self._inflated(info, size_bytes)
            else:
                with self.open(name) as file:
                    while data := file.read(size_bytes):
                        yield data

    def _inflated(self, info: zipfile.ZipInfo, size_bytes: int) -> Iterator[bytes]:
        """zipfile cannot be given another zlib, so it is asked only for the packed bytes."""
        as_stored = copy(info)
        as_stored.compress_type, as_stored.file_size = zipfile.ZIP_STORED, info.compress_size
        del as_stored.CRC  # which is of the unpacked bytes
        inflater = fastest_zlib.decompressobj(-zlib.MAX_WBITS)
        left_bytes, crc = info.file_size, 0
        with self._zip.open(as_stored) as file:
            while left_bytes and not inflater.eof:
                packed = inflater.unconsumed_tail or file.read(PACKED_READ_BYTES)
                if data := inflater.decompress(packed, min(size_bytes, left_bytes)):
                    left_bytes, crc = left_bytes - len(data), fastest_zlib.crc32(data, crc)
                    yield data
                elif not packed:
                    break
        if crc != info.CRC:
            raise zipfile.BadZipFile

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
        except _DAMAGE:
            raise InputError(
                f"{self.path}: the zip is cut off or damaged. Copy or save it again."
            ) from None
