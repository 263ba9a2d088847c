"""sigrok and PulseView session files (.sr): a zip of `metadata` and chunks of samples."""

import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from benchctl.base.files import explained
from benchctl.base.quantities import ONE
from benchctl.base.text import decode, plain
from benchctl.captures.capture import Capture, Progress
from benchctl.protocols.waveform import Edge

MAX_UNPACKED_BYTES = 4 * 2**30  # of logic samples; analog chunks are never unpacked
MAX_METADATA_BYTES = 2**20
MAX_UNIT_BYTES = 64
BLOCK_SAMPLES = 2**17
_RUNS = re.compile(b"\x00+|\x01+|\x02+|\x03+")


class SigrokCapture(Capture):
    def __init__(self, path: Path, rate_hz: int | None, progress: Progress) -> None:
        super().__init__(path, rate_hz, progress)
        with self._archive() as archive:
            if "metadata" not in archive.namelist():
                raise self.fail("this zip is no sigrok session. Export it as VCD or CSV instead.")
            with archive.open("metadata") as file:
                text = decode(file.read(MAX_METADATA_BYTES))
            members = archive.infolist()
        pairs = (line.partition("=") for line in reversed(text.split("\n")))
        metadata = {key.strip(): value.strip() for key, _, value in pairs}  # the first device's
        self.take_rate(metadata.get("samplerate", ""))
        unit = metadata.get("unitsize", "1")
        self._unit_bytes = int(unit) if re.fullmatch("[0-9]{1,2}", unit) else 0
        if not 1 <= self._unit_bytes <= MAX_UNIT_BYTES:
            raise self.fail("its metadata gives no usable unitsize. Save it again.")
        self._bits = [bit for bit in range(8 * self._unit_bytes) if f"probe{bit + 1}" in metadata]
        self.channels = [plain(metadata[f"probe{bit + 1}"]) for bit in self._bits]
        chunk = re.compile(re.escape(metadata.get("capturefile", "logic-1")) + "(?:-([0-9]{1,9}))?")
        found = {int(m[1] or 0): i for i in members if (m := chunk.fullmatch(i.filename))}
        self._chunks = [found[number] for number in sorted(found)]
        self._size_bytes = sum(info.file_size for info in self._chunks)
        if not self._size_bytes or not self.channels:
            raise self.fail("it holds no logic samples. Record with a logic channel enabled.")
        if sorted(found) not in ([0], list(range(1, len(found) + 1))):
            raise self.fail("a chunk of its samples is missing. Save it again.")
        if self._size_bytes > MAX_UNPACKED_BYTES:
            raise self.fail(
                f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**30} GiB. "
                "Save a shorter range."
            )
        self.required_rate_hz()

    @contextmanager
    def _archive(self) -> Iterator[zipfile.ZipFile]:
        with explained(self.path, "read"), self.path.open("rb") as file:
            try:
                with zipfile.ZipFile(file) as archive:
                    yield archive
            except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
                raise self.fail("the zip is cut off or damaged. Copy or save it again.") from None

    def _blocks(self) -> Iterator[bytes]:
        """Whole samples, a block at a time."""
        read_bytes, rest = 0, b""
        with self._archive() as archive:
            for info in self._chunks:
                with archive.open(info) as file:
                    while data := file.read(BLOCK_SAMPLES * self._unit_bytes):
                        read_bytes += len(data)
                        self.progress(read_bytes / self._size_bytes)
                        data = rest + data
                        whole = len(data) - len(data) % self._unit_bytes
                        rest = data[whole:]
                        if whole:
                            yield data[:whole]

    def edges(self, channels: Sequence[int]) -> Iterator[Edge]:
        # For each byte of a sample, a table from its value to the wanted channels' levels.
        tables: dict[int, bytes] = {}
        for wire, channel in enumerate(channels):
            offset, bit = divmod(self._bits[channel], 8)
            table = tables.get(offset, bytes(256))
            tables[offset] = bytes(table[n] | (n >> bit & 1) << wire for n in range(256))
        rate_hz, first, before = self.required_rate_hz(), 0, -1
        for block in self._blocks():
            count = len(block) // self._unit_bytes
            if block[self._unit_bytes :] == block[: -self._unit_bytes]:
                block = block[: self._unit_bytes]  # nothing moves, so one sample tells all
            levels, *others = [block[o :: self._unit_bytes].translate(t) for o, t in tables.items()]
            for other in others:
                levels = (int.from_bytes(levels) | int.from_bytes(other)).to_bytes(len(levels))
            starts = list(map(re.Match.start, _RUNS.finditer(levels)))
            if levels[0] == before:
                del starts[0]
            if ONE % rate_hz:
                times_ns = [(first + start) * ONE // rate_hz for start in starts]
            else:  # the usual case, which needs no division
                period_ns = ONE // rate_hz
                times_ns = [(first + start) * period_ns for start in starts]
            yield from zip(times_ns, map(levels.__getitem__, starts), strict=True)
            first, before = first + count, levels[-1]
        if first:
            yield first * ONE // rate_hz, before

    def toggling(self) -> list[int]:
        seen: list[set[int]] = [set() for _ in range(self._unit_bytes)]
        for block in self._blocks():
            for offset, values in enumerate(seen):
                values.update(block[offset :: self._unit_bytes].translate(None, bytes(values)))
        return [
            channel
            for channel, bit in enumerate(self._bits)
            if len({value >> bit % 8 & 1 for value in seen[bit // 8]}) > 1
        ]
