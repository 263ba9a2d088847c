"""DSView sessions (.dsl): a zip of a `header`, and of each channel's samples, 8 to a byte.

The layout is not documented, so a version that has not been seen is refused."""

import re
from collections.abc import Iterator

import numpy as np

from benchctl.base.text import plain, quote
from benchctl.captures.archive import Archive
from benchctl.captures.capture import Progress
from benchctl.captures.perchannel import Change, PerChannelCapture

VERSIONS = ("2", "3")
MAX_PROBES = 64
BLOCK_SAMPLES = 2**24  # in each member but a channel's last
READ_BYTES = 2**15
CSV_STEPS = "In DSView, choose File > Export, and save it as CSV."


class DsviewCapture(PerChannelCapture):
    def __init__(self, archive: Archive, rate_hz: int | None, progress: Progress) -> None:
        super().__init__(archive.path, rate_hz, progress)
        self._archive, header = archive, archive.settings("header")
        if (version := header.get("version", "")) not in VERSIONS:
            raise self.fail(
                f"it is of version {quote(version)}, and only versions {' and '.join(VERSIONS)} "
                f"are known. {CSV_STEPS}"
            )
        self._members: list[list[str]] = []
        for probe in range(MAX_PROBES):
            if blocks := archive.numbered(f"L-{probe}/([0-9]{{1,9}})"):
                self.channels.append(plain(header.get(f"probe{probe}") or str(probe)))
                self._members.append([blocks.get(number, "") for number in range(len(blocks))])
        if not self.channels:
            raise self.fail(f"it holds no logic samples. {CSV_STEPS}")
        archive.checked_size_bytes(name for names in self._members for name in names if name)
        total = header.get("total samples", "")
        self._sample_count = int(total) if re.fullmatch("[0-9]{1,15}", total) else 0
        if not self._sample_count:
            raise self.fail("its header gives no usable number of samples. Save it again.")
        if not all(map(self._is_whole, self._members)):
            raise self.fail("a block of its samples is missing or short. Save it again.")
        self.take_rate(header.get("samplerate", ""))
        self.required_rate_hz()

    def _is_whole(self, names: list[str]) -> bool:
        samples = [8 * self._archive.sizes_bytes.get(name, 0) for name in names]
        return (
            all(names)
            and all(count == BLOCK_SAMPLES for count in samples[:-1])
            and sum(samples) >= self._sample_count // 8 * 8
        )

    def changes(self, channel: int, report: bool = False) -> Iterator[Change]:
        first, level = 0, -1
        for data in self._archive.blocks(self._members[channel], READ_BYTES):
            count = min(8 * len(data), self._sample_count - first)
            if not count:
                break
            if level < 0 or data != bytes([0xFF * level]) * len(data):
                bits = np.unpackbits(np.frombuffer(data, np.uint8), count=count, bitorder="little")
                if bits[0] != level:
                    yield first, int(bits[0])
                starts = (bits[1:] != bits[:-1]).nonzero()[0].astype(np.int64) + 1
                yield from zip((starts + first).tolist(), bits[starts].tolist(), strict=True)
                level = int(bits[-1])
            first += count
            if report:
                self.progress(first / self._sample_count)
        if not first:
            raise self.fail("a block of its samples is missing or short. Save it again.")
        yield first, level
