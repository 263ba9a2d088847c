"""Formats that store each channel by itself, merged into one stream of edges."""

import heapq
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from itertools import repeat

from benchctl.base.quantities import ONE
from benchctl.captures.capture import Capture
from benchctl.protocols.waveform import Edge

Change = tuple[int, int]  # (tick, the channel's level from then on)


class PerChannelCapture(Capture):
    @abstractmethod
    def changes(self, channel: int, report: bool = False) -> Iterator[Change]:
        """The first level, each change, and the last level again at the end.

        A level may repeat in between. With `report`, it calls `progress` as it goes."""

    def ticks_per_s(self) -> int:
        return self.required_rate_hz()

    def edges(self, channels: Sequence[int]) -> Iterator[Edge]:
        streams = [self.changes(channel, not wire) for wire, channel in enumerate(channels)]
        firsts = [next(stream) for stream in streams]
        now = max(tick for tick, _ in firsts)  # nothing is known until every channel has begun
        levels = sum(level << wire for wire, (_, level) in enumerate(firsts))
        ticks_per_s, before = self.ticks_per_s(), None
        tagged = (zip(stream, repeat(wire)) for wire, stream in enumerate(streams))
        for (tick, level), wire in heapq.merge(*tagged, key=lambda entry: entry[0][0]):
            if tick > now:
                if levels != before:
                    yield now * ONE // ticks_per_s, (before := levels)
                now = tick
            levels = levels & ~(1 << wire) | level << wire
        if levels != before:
            yield now * ONE // ticks_per_s, levels
        yield now * ONE // ticks_per_s, levels

    def toggling(self) -> list[int]:
        return [channel for channel in range(len(self.channels)) if self._toggles(channel)]

    def _toggles(self, channel: int) -> bool:
        changes = self.changes(channel)
        _, first = next(changes)
        return any(level != first for _, level in changes)
