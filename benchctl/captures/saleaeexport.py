"""Saleae Logic 2 binary exports: a folder with the edge times of each channel in a file."""

import re
import struct
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from benchctl.base.errors import InputError
from benchctl.base.files import explained
from benchctl.base.quantities import ONE
from benchctl.base.text import plain
from benchctl.captures.capture import SALEAE_CSV_STEPS, SALEAE_MAGIC, Progress
from benchctl.captures.perchannel import Change, PerChannelCapture
from benchctl.protocols.waveform import Edge

MAX_TIME_S = 10**8
BLOCK_BYTES = 2**16
_HEADER = struct.Struct("<8siiIddQ")
_NAME = re.compile(r"digital_([0-9]{1,3})\.bin")


class _Channel(NamedTuple):
    path: Path
    first_level: int
    begin_s: float
    end_s: float
    edge_count: int


def exported_files(folder: Path) -> list[Path]:
    """The files that Logic 2 names for their channels, in the order of those."""
    with explained(folder, "read"):
        found = [
            (int(m[1]), path) for path in folder.iterdir() if (m := _NAME.fullmatch(path.name))
        ]
        return [path for _, path in sorted(found) if path.is_file()]


class SaleaeExport(PerChannelCapture):
    def __init__(self, path: Path, rate_hz: int | None, progress: Progress) -> None:
        """`path` is the folder, or one of its files."""
        super().__init__(path, rate_hz, progress)
        if path.is_dir():
            paths = exported_files(path)
        else:
            beside = exported_files(path.parent) if _NAME.fullmatch(path.name) else []
            paths = beside if path in beside else [path]
            self.given_channel = paths.index(path)
        self._files = [_read_header(each) for each in paths]
        for each in paths:
            numbered = _NAME.fullmatch(each.name)
            self.channels.append(f"Channel {numbered[1]}" if numbered else plain(each.stem))

    def ticks_per_s(self) -> int:
        return ONE

    def edges(self, channels: Sequence[int]) -> Iterator[Edge]:
        files = [self._files[channel] for channel in channels]
        if len({(file.begin_s, file.end_s) for file in files}) > 1:
            raise self.fail(
                f"{' and '.join(file.path.name for file in files)} cover different times, so they "
                "are of different exports. Export again, to an empty folder."
            )
        return super().edges(channels)

    def changes(self, channel: int, report: bool = False) -> Iterator[Change]:
        path, level, before_s, end_s, edge_count = self._files[channel]
        yield round(before_s * ONE), level
        with explained(path, "read"), path.open("rb") as file:
            file.seek(_HEADER.size)
            while data := file.read(BLOCK_BYTES):
                for time_s in struct.unpack_from(f"<{len(data) // 8}d", data):
                    if not before_s <= time_s <= end_s:
                        raise _damaged(path)
                    before_s, level = time_s, level ^ 1
                    yield round(time_s * ONE), level
                if report:
                    self.progress(file.tell() / (_HEADER.size + 8 * edge_count))
        yield round(end_s * ONE), level


def _read_header(path: Path) -> _Channel:
    with explained(path, "read"), path.open("rb") as file:
        head, size_bytes = file.read(_HEADER.size), path.stat().st_size
    if len(head) < _HEADER.size or not head.startswith(SALEAE_MAGIC):
        raise _damaged(path)
    _, version, kind, level, begin_s, end_s, edge_count = _HEADER.unpack(head)
    if (version, kind) == (0, 1):
        raise InputError(f"{path}: this is an analog channel. Give one of the digital_N.bin files.")
    if (version, kind) != (0, 0):
        raise InputError(
            f"{path}: it is of version {version}, type {kind}, and only version 0 of type 0 is "
            f"known. {SALEAE_CSV_STEPS}"
        )
    whole = size_bytes == _HEADER.size + 8 * edge_count
    if not whole or level > 1 or not -MAX_TIME_S <= begin_s <= end_s <= MAX_TIME_S:
        raise _damaged(path)
    return _Channel(path, level, begin_s, end_s, edge_count)


def _damaged(path: Path) -> InputError:
    return InputError(f"{path}: it is cut off or damaged. Export it again.")
