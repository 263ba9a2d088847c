"""Saleae Logic 2 sessions (.sal): a zip of `meta.json` and one file of runs for each channel.

Saleae does not document the layout, so a version that has not been seen is refused."""

import json
import struct
from collections.abc import Iterator
from typing import IO, Any

from benchctl.base.errors import InputError
from benchctl.base.text import plain
from benchctl.captures.archive import Archive
from benchctl.captures.capture import (
    ANALOG_NOTE,
    MAX_RATE_HZ,
    SALEAE_CSV_STEPS,
    SALEAE_MAGIC,
    Progress,
)
from benchctl.captures.perchannel import Change, PerChannelCapture

VERSIONS = (1, 2, 3)
DIGITAL = 100
MAX_CHUNK_BYTES = 2**24  # real ones are a few thousand


class SaleaeCapture(PerChannelCapture):
    def __init__(self, archive: Archive, rate_hz: int | None, progress: Progress) -> None:
        super().__init__(archive.path, rate_hz, progress)
        self._archive, members = archive, archive.numbered(r"digital-([0-9]{1,3})\.bin")
        if not members:
            raise self.fail(f"it holds no digital channel. {SALEAE_CSV_STEPS}")
        self._members = list(members.values())
        archive.checked_size_bytes(self._members)
        names = self._names()
        self.channels = [names.get(number) or f"Channel {number}" for number in members]
        if any(name.startswith("analog-") for name in archive.sizes_bytes):
            self.notes.append(ANALOG_NOTE)
        with archive.open(self._members[0]) as file:
            _, self._stated_hz, _ = self._header(file)
        self.take_rate_hz(self._stated_hz)

    def _names(self) -> dict[int, str]:
        try:
            rows = json.loads(self._archive.text("meta.json"))["data"]["rowsSettings"]
            return {
                row["channel"]["deviceChannel"]: plain(row["name"])
                for row in rows
                if row.get("channel", {}).get("type") == "Digital"
            }
        except (ValueError, RecursionError, LookupError, TypeError, AttributeError):
            raise self.fail(f"its meta.json names no channels. {SALEAE_CSV_STEPS}") from None

    def changes(self, channel: int, report: bool = False) -> Iterator[Change]:
        with self._archive.open(self._members[channel]) as file:
            version, stated_hz, chunk_count = self._header(file)
            if stated_hz != self._stated_hz or not chunk_count:
                raise self._damaged()
            sample = level = 0
            for number in range(chunk_count):
                begin, end, first_level, runs = self._chunk(file, version)
                if number and begin != sample or first_level > 1:
                    raise self._damaged()
                if not number:
                    yield begin, (level := first_level)
                sample = begin
                for index, length in enumerate(self._lengths(runs)):
                    if first_level ^ index & 1 != level:
                        yield sample, (level := level ^ 1)
                    sample += length
                if sample != end:
                    raise self._damaged()
                if report:
                    self.progress((number + 1) / chunk_count)
            yield sample, level

    def _header(self, file: IO[bytes]) -> tuple[int, int, int]:
        """The version, the sample rate and the number of chunks."""
        magic, version, kind = self._read(file, "<8sii")
        if magic != SALEAE_MAGIC:
            raise self._damaged()
        if version not in VERSIONS or kind != DIGITAL:
            raise self.fail(
                f"its channels are of version {version}, type {kind}, and only versions "
                f"{VERSIONS[0]} to {VERSIONS[-1]} of type {DIGITAL} are known. {SALEAE_CSV_STEPS}"
            )
        has_rate, rate_hz = self._read(file, "<Bd16x")  # then the date
        if has_rate != 1 or not 1 <= rate_hz <= MAX_RATE_HZ:
            raise self._damaged()
        for _ in range(2):  # two optional fields
            if self._read(file, "<B")[0]:
                self._read(file, "<8x")
        return version, round(rate_hz), self._read(file, "<Q")[0]

    def _chunk(self, file: IO[bytes], version: int) -> tuple[int, int, int, bytes]:
        """Read a chunk: its first sample, the one after its last, its first level and its runs."""
        if version > 1:
            begin, end, level, size_bytes = self._read(file, "<QQHQ")
            return begin, end, level, self._bytes(file, size_bytes)
        begin, end, size_bytes = self._read(file, "<QQ24xQ")
        runs = self._bytes(file, size_bytes)
        entries, level = self._read(file, "<Q16xI")  # an index, whose first entry has the level
        self._bytes(file, 20 * (entries - 1))
        return begin, end, level, runs

    def _lengths(self, runs: bytes) -> Iterator[int]:
        """Each is its value + 1, high bits first: 6 bits in its first byte, and 7 in the others."""
        value, more = 0, 0
        for byte in runs:
            if more:
                value, more = value << 7 | byte & 0x7F, byte & 0x80
                if value >> 64:
                    raise self._damaged()
            else:
                value, more = byte & 0x3F, byte & 0x40
            if not more:
                yield value + 1

    def _read(self, file: IO[bytes], layout: str) -> tuple[Any, ...]:
        return struct.unpack(layout, self._bytes(file, struct.calcsize(layout)))

    def _bytes(self, file: IO[bytes], size_bytes: int) -> bytes:
        if (
            not 0 <= size_bytes <= MAX_CHUNK_BYTES
            or len(data := file.read(size_bytes)) < size_bytes
        ):
            raise self._damaged()
        return data

    def _damaged(self) -> InputError:
        return self.fail(f"a channel is damaged, or its layout is not known. {SALEAE_CSV_STEPS}")
