"""sigrok and PulseView session files (.sr): a zip of `metadata` and chunks of samples."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from benchctl.base.quantities import ONE
from benchctl.base.text import plain
from benchctl.captures.archive import Archive
from benchctl.captures.capture import ANALOG_NOTE, BATCH_EDGES, Capture, Progress
from benchctl.protocols.edgeblock import EdgeBlock
from benchctl.protocols.waveform import Edge

MAX_UNIT_BYTES = 64
BLOCK_BYTES = 2**17  # larger ones cost more in fresh pages than they save in calls
LATER_BATCH_EDGES = 2**14  # the first batch is studied edge by edge, so it is smaller

Rows = NDArray[np.uint8]  # a row of bytes for each sample


class PickedRows(NamedTuple):
    numbers: NDArray[np.int64]
    rows: Rows


class SigrokCapture(Capture):
    def __init__(self, archive: Archive, rate_hz: int | None, progress: Progress) -> None:
        super().__init__(archive.path, rate_hz, progress)
        self._archive, metadata = archive, archive.settings("metadata")
        self.take_rate(metadata.get("samplerate", ""))
        unit = metadata.get("unitsize", "1")
        self._unit_bytes = int(unit) if re.fullmatch("[0-9]{1,2}", unit) else 0
        if not 1 <= self._unit_bytes <= MAX_UNIT_BYTES:
            raise self.fail("its metadata gives no usable unitsize. Save it again.")
        self._bits = [bit for bit in range(8 * self._unit_bytes) if f"probe{bit + 1}" in metadata]
        self.channels = [plain(metadata[f"probe{bit + 1}"]) for bit in self._bits]
        stem = re.escape(metadata.get("capturefile", "logic-1")[:200])
        chunks = archive.numbered(stem + "(?:-([0-9]{1,9}))?")
        self._chunks = list(chunks.values())
        self._size_bytes = archive.checked_size_bytes(self._chunks)
        if not self._size_bytes or not self.channels:
            raise self.fail("it holds no logic samples. Record with a logic channel enabled.")
        if list(chunks) not in ([0], list(range(1, len(chunks) + 1))):
            raise self.fail("a chunk of its samples is missing. Save it again.")
        if any(name.startswith("analog-") for name in archive.sizes_bytes):
            self.notes.append(ANALOG_NOTE)
        self.required_rate_hz()

    def _blocks(self) -> Iterator[tuple[int, Rows]]:
        """Each block's rows, and the number of the first. It is the last of the block before.

        Of a block in which nothing moves, only the last row is given.
        """
        unit, read_bytes, data = self._unit_bytes, 0, b""
        for more in self._archive.blocks(self._chunks, BLOCK_BYTES):
            read_bytes += len(more)
            self.progress(read_bytes / self._size_bytes)
            data += more
            if count := len(data) // unit:
                rows = np.frombuffer(data, np.uint8, count * unit).reshape(count, unit)
                if data.startswith(memoryview(data)[unit:]):
                    rows = rows[-1:]
                yield read_bytes // unit - len(rows), rows
                data = data[(count - 1) * unit :]

    def _changes(self, bits: Sequence[int]) -> Iterator[PickedRows]:
        """The first sample, each in which one of `bits` changes, and the last again at the end."""
        masks: dict[int, int] = defaultdict(int)  # by the byte's place in a row
        for bit in bits:
            masks[bit // 8] |= 1 << bit % 8
        rows = None
        for number, (first, rows) in enumerate(self._blocks()):
            if not number:
                yield PickedRows(np.zeros(1, np.int64), rows[:1])
            if len(rows) > 1:
                columns = (rows[:, place] & mask for place, mask in masks.items())
                moved = reduce(np.logical_or, (column[1:] != column[:-1] for column in columns))
                starts = moved.nonzero()[0] + 1
                if len(starts):
                    yield PickedRows(starts.astype(np.int64) + first, rows.take(starts, axis=0))
        if rows is not None:
            yield PickedRows(np.array([first + len(rows)], np.int64), rows[-1:])

    def edges(self, channels: Sequence[int]) -> Iterator[Edge]:
        return chain.from_iterable(self.batches(channels))

    def batches(self, channels: Sequence[int]) -> Iterator[EdgeBlock]:
        bits = [self._bits[channel] for channel in channels]
        held, wanted = [], BATCH_EDGES
        for picked in self._changes(bits):
            held.append(picked)
            wanted -= len(picked.numbers)
            if wanted <= 0:
                yield self._as_edges(held, bits)
                held, wanted = [], LATER_BATCH_EDGES
        if held:
            yield self._as_edges(held, bits)

    def _as_edges(self, parts: Sequence[PickedRows], bits: Sequence[int]) -> EdgeBlock:
        numbers = np.concatenate([part.numbers for part in parts])
        rows = np.concatenate([part.rows for part in parts])
        levels = np.zeros(len(rows), np.int64)
        for wire, bit in enumerate(bits):
            levels |= (rows[:, bit // 8] >> bit % 8 & 1).astype(np.int64) << wire
        # 64 bits hold the product, since there are at most 2**32 samples.
        return EdgeBlock(numbers * ONE // self.required_rate_hz(), levels)

    def toggling(self) -> list[int]:
        ever_high, ever_low = 0, 0
        for _, block in self._blocks():
            for offset, column in enumerate(block.T):
                ever_high |= int(np.bitwise_or.reduce(column)) << 8 * offset
                ever_low |= int(~np.bitwise_and.reduce(column)) << 8 * offset
        return [n for n, bit in enumerate(self._bits) if (ever_high & ever_low) >> bit & 1]
