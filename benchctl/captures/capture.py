"""What every capture format offers: named channels, as a stream of edges."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice, pairwise
from pathlib import Path

from benchctl.base.errors import InputError
from benchctl.base.quantities import ONE, squeeze
from benchctl.base.text import quote
from benchctl.captures.samplegrid import grid_ns
from benchctl.protocols.edgeblock import EdgeBlock
from benchctl.protocols.waveform import Edge

BATCH_EDGES = 4096
Batch = list[Edge] | EdgeBlock
Progress = Callable[[float], None]  # 0 to 1
MAX_CHANNELS = 4096
MAX_RATE_HZ = 10**15
ANALOG_NOTE = "its analog channels are not read"
SALEAE_MAGIC = b"<SALEAE>"
SALEAE_CSV_STEPS = "In Logic 2, choose File > Export Data, and save the digital channels as CSV."
_RATE = re.compile(r"([0-9]{1,12}(?:[.,][0-9]{1,9})?(?:e\+?[0-9]{1,2})?)([kmg]?)(?:sa?/s|sps|hz)?")


class NoRateError(InputError):
    """The user has to give the sample rate."""


def parse_rate_hz(text: str) -> int:
    """Read a sample rate: `4 MHz`, `4M`, `4 MS/s` or `4e6`."""
    match = _RATE.fullmatch(squeeze(text))
    scale = 1000 ** ("kmg".index(match[2]) + 1) if match and match[2] else 1
    rate_hz = round(float(match[1].replace(",", ".")) * scale) if match else 0
    if not 1 <= rate_hz <= MAX_RATE_HZ:
        raise InputError(f"{quote(text)} is not a sample rate. Write it as 4MHz or 200kHz.")
    return rate_hz


class Capture(ABC):
    def __init__(self, path: Path, rate_hz: int | None, progress: Progress) -> None:
        self.path, self.rate_hz, self.progress = path, rate_hz, progress
        self.channels: list[str] = []
        # Bits of a vector or a number. They come last, and count only if no plain channel will do.
        self.bit_count = 0
        self.aliases: dict[int, list[str]] = {}  # the file's other names for a channel
        self.notes: list[str] = []  # what was left out of the file or replaced, so far
        self.is_truncated = False  # the file itself has lost its end, so far as it has been read
        self.trigger = ""  # when it was acquired, if it says
        self.given_channel: int | None = None  # where each has a file: the one that was opened

    @property
    def plain_channels(self) -> range:
        return range(len(self.channels) - self.bit_count)

    @property
    def bit_channels(self) -> range:
        return range(len(self.channels) - self.bit_count, len(self.channels))

    def resolution_ns(self, head: Sequence[Edge]) -> int:
        """How far an interval can be from the truth. `head` is the first edges."""
        return -(-ONE // self.rate_hz) if self.rate_hz else grid_ns(head)

    @abstractmethod
    def edges(self, channels: Sequence[int]) -> Iterator[Edge]:
        """The first levels, each change, and then the last levels again at the end time."""

    def batches(self, channels: Sequence[int]) -> Iterator[Batch]:
        """The same edges, at least `BATCH_EDGES` at a time until the last."""
        edges = self.edges(channels)
        while batch := list(islice(edges, BATCH_EDGES)):
            yield batch

    def toggling(self) -> list[int]:
        return self._toggling(self.plain_channels) or self._toggling(self.bit_channels)

    def _toggling(self, channels: range) -> list[int]:
        changed = 0
        for (_, before), (_, after) in pairwise(self.edges(channels) if channels else ()):
            changed |= before ^ after
        return [channel for place, channel in enumerate(channels) if changed >> place & 1]

    def fail(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.path}{f', line {line}' if line else ''}: {message}")

    def fail_with_notes(self, message: str) -> InputError:
        """For a failure that something left out of the file may explain."""
        return self.fail(message + "".join(f" Note: {note}." for note in self.notes[:8]))

    def take_rate(self, stated: str) -> None:
        """Use the rate that the file states, if it is one and the user has given no other."""
        with suppress(InputError):
            self.take_rate_hz(parse_rate_hz(stated))

    def take_rate_hz(self, stated_hz: int) -> None:
        self.rate_hz = self.rate_hz or stated_hz
        if self.rate_hz != stated_hz:
            self.notes.append(f"--rate is used in place of its own {stated_hz:,} Hz")

    def required_rate_hz(self) -> int:
        if self.rate_hz is None:
            raise NoRateError(
                f"{self.path}: it states no sample rate. Give one, as in --rate 1MHz."
            )
        return self.rate_hz
