"""sigrok and PulseView session files (.sr): a zip of `metadata` and chunks of samples."""

import re
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from benchctl.base.quantities import ONE
from benchctl.base.text import plain
from benchctl.captures.archive import Archive
from benchctl.captures.capture import ANALOG_NOTE, BATCH_EDGES, Capture, Progress
from benchctl.protocols.edgeblock import EdgeBlock
from benchctl.protocols.waveform import Edge

MAX_UNIT_BYTES = 64
BLOCK_BYTES = 2**18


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

    def _blocks(self) -> Iterator[tuple[int, NDArray[np.uint8]]]:
        """Each block's number of samples, and a row of bytes for each, or one if all are alike."""
        read_bytes, rest = 0, b""
        for data in self._archive.blocks(self._chunks, BLOCK_BYTES):
            read_bytes += len(data)
            self.progress(read_bytes / self._size_bytes)
            data = rest + data
            whole = len(data) - len(data) % self._unit_bytes
            rest = data[whole:]
            if whole:
                rows = np.frombuffer(data, np.uint8, whole).reshape(-1, self._unit_bytes)
                is_idle = data.startswith(memoryview(data)[self._unit_bytes :])
                yield len(rows), rows[:1] if is_idle else rows

    def edges(self, channels: Sequence[int]) -> Iterator[Edge]:
        return chain.from_iterable(self.batches(channels))

    def batches(self, channels: Sequence[int]) -> Iterator[EdgeBlock]:
        held = EdgeBlock(np.zeros(0, np.int64), np.zeros(0, np.int64))
        for block in self._edges_by_block([self._bits[n] for n in channels]):
            held = EdgeBlock(
                np.concatenate((held.times_ns, block.times_ns)),
                np.concatenate((held.levels, block.levels)),
            )
            while len(held) >= BATCH_EDGES:
                yield held[:BATCH_EDGES]
                held = held[BATCH_EDGES:]
        if held:
            yield held

    def _edges_by_block(self, bits: Sequence[int]) -> Iterator[EdgeBlock]:
        masks = np.zeros(self._unit_bytes, np.uint8)
        for bit in bits:
            masks[bit // 8] |= 1 << bit % 8
        rate_hz, first, before = self.required_rate_hz(), 0, -1
        for count, block in self._blocks():
            columns = (block[:, offset] & masks[offset] for offset in masks.nonzero()[0])
            moved = reduce(np.logical_or, (column[1:] != column[:-1] for column in columns))
            starts = np.concatenate(([0], moved.nonzero()[0] + 1))
            rows, levels = block.take(starts, axis=0), np.zeros(len(starts), np.int64)
            for wire, bit in enumerate(bits):
                levels |= (rows[:, bit // 8].astype(np.int64) >> bit % 8 & 1) << wire
            skip = int(levels[0] == before)
            # 64 bits hold the product, since there are at most 2**32 samples.
            times_ns = (starts[skip:].astype(np.int64) + first) * ONE // rate_hz
            yield EdgeBlock(times_ns, levels[skip:])
            first, before = first + count, int(levels[-1])
        if first:
            yield EdgeBlock(
                np.array([first * ONE // rate_hz], np.int64), np.array([before], np.int64)
            )

    def toggling(self) -> list[int]:
        ever_high, ever_low = 0, 0
        for _, block in self._blocks():
            for offset, column in enumerate(block.T):
                ever_high |= int(np.bitwise_or.reduce(column)) << 8 * offset
                ever_low |= int(~np.bitwise_and.reduce(column)) << 8 * offset
        return [n for n, bit in enumerate(self._bits) if (ever_high & ever_low) >> bit & 1]
