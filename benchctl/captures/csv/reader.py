"""CSV exports of logic analysers (levels) and oscilloscopes (volts)."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import chain, islice, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchctl.base.errors import InputError
from benchctl.base.files import text_lines
from benchctl.base.quantities import ONE
from benchctl.base.text import count, plain, quote
from benchctl.captures.capture import Capture, NoRateError, Progress, parse_rate_hz
from benchctl.captures.csv.layout import Channel, find_layout
from benchctl.captures.csv.levels import Levels
from benchctl.captures.csv.peaks import Pairs, PeakTest
from benchctl.captures.csv.samples import Block, Samples
from benchctl.captures.csv.timeline import Spacing, TimeError, Timeline, find_timeline
from benchctl.protocols.waveform import Edge

HEAD_LINES = 300


class Survey(NamedTuple):
    """What only the whole file can tell."""

    samples: Samples
    timeline: Timeline
    levels: list[Levels]  # by column
    last_row_wins: bool  # of those that share a time
    is_peak: bool  # each two rows are one sample's lowest and highest
    faults: dict[int, str]  # the first cell that is no level, by column


class CsvCapture(Capture):
    def __init__(self, path: Path, rate_hz: int | None, progress: Progress) -> None:
        super().__init__(path, rate_hz, progress)
        head = list(islice(text_lines(path), HEAD_LINES))
        try:
            self._layout = layout = find_layout(head)
        except InputError as error:
            raise self.fail(str(error)) from None
        self._wires = [*layout.channels, *layout.port_bits]
        self.channels = [wire.name for wire in self._wires]
        self.bit_count = len(layout.port_bits)
        self.aliases = {n: list(channel.aliases) for n, channel in enumerate(layout.channels)}
        if len(layout.channels) == 1:  # a scope that saves a file a channel names it there
            self.aliases[0].append(plain(path.stem))
        self.trigger = layout.trigger
        self.notes += layout.left_out
        self._given_hz = rate_hz
        # A time column with a unit needs no interval, and may have been thinned out since.
        interval_ns = None if layout.time_unit_ns else layout.interval_ns
        stated_hz = round(ONE / interval_ns) if interval_ns else None
        with suppress(InputError):
            stated_hz = parse_rate_hz(layout.stated_rate)
        self._length_ns = 0
        if stated_hz:
            with suppress(InputError):  # a count is written as a rate is
                self._length_ns = parse_rate_hz(layout.stated_length) * ONE // stated_hz
            self.take_rate_hz(stated_hz)
            if self.rate_hz != stated_hz:
                interval_ns = None
        self._interval_ns = interval_ns
        self._unit_ns = layout.time_unit_ns or interval_ns or ONE / self.required_rate_hz()

    @cached_property
    def _survey(self) -> Survey:
        layout = self._layout
        samples, spacing = Samples(self.path, layout), Spacing()
        levels = [Levels(column) for column in layout.columns]
        in_volts = [n for n, each in enumerate(layout.columns) if not (each.logic or each.bits)]
        peak = PeakTest(in_volts if layout.time else [])
        for block in samples.parse(self.progress):
            spacing.see(block)
            peak.see(block)
            for column, values in zip(levels, block.values, strict=True):
                column.see(block, values)
        analog = any(column.is_volts for column in levels)
        blocks: Iterable[Block] = samples
        if peak.holds:
            blocks = Pairs(samples)
            spacing = Spacing()
            for block in blocks:
                spacing.see(block)
        try:
            timeline = find_timeline(blocks, spacing, self._unit_ns, analog, self._given_hz)
        except NoRateError as error:
            raise NoRateError(f"{self.path}: {error}") from None
        except TimeError as error:
            row = error.row and error.row * (2 if peak.holds else 1)
            raise self.fail(str(error), row and samples.line_of(row)) from None
        exact = not (analog or timeline.by_row) and spacing.repeats_exactly(
            layout.digits, self._unit_ns
        )
        faults = dict(self._faults(samples, levels))
        survey = Survey(samples, timeline, levels, exact, peak.holds, faults)
        self.notes += self._notes_on(survey)
        self.is_truncated = samples.cut_line is not None
        return survey

    def _faults(self, samples: Samples, levels: list[Levels]) -> Iterator[tuple[int, str]]:
        strays = {n: column.stray for n, column in enumerate(levels) if column.stray}
        lines = samples.lines_of({row for row, _ in strays.values()})
        for number, column in enumerate(self._layout.columns):
            found = samples.bad_cells.get(column.place)
            if not found and number in strays:
                found = lines[strays[number][0]], f"{strays[number][1]:g}"
            if found:
                yield number, f"line {found[0]}: {quote(found[1])} in {column.title} is not a level"

    def _notes_on(self, survey: Survey) -> Iterator[str]:
        if survey.timeline.note:
            yield survey.timeline.note
        if survey.is_peak:
            yield "each two rows are taken as one sample's lowest and highest, from peak detection"
        if survey.last_row_wins:
            yield "where rows share a time, the last of them counts"
        if survey.samples.cut_line:
            yield f"its last row, line {survey.samples.cut_line}, is cut off and left out"
        for column, levels in zip(self._layout.columns, survey.levels, strict=True):
            if levels.overloads:
                overloads = count(levels.overloads, "sample")
                yield f"{column.title} has {overloads} out of range, where its level is held"
        yield from survey.faults.values()

    def resolution_ns(self, head: Sequence[Edge]) -> int:
        timeline = self._survey.timeline
        is_stated = self.rate_hz and not self._survey.is_peak
        period_ns = self._interval_ns if is_stated else timeline.period_ns
        return max(math.ceil(period_ns - 1e-3), 1) if period_ns else super().resolution_ns(head)

    def toggling(self) -> list[int]:
        levels, channels = self._survey.levels, self._layout.channels
        return [n for n, wire in enumerate(channels) if levels[wire.column].toggles(wire.bit)]

    def _wire(self, channel: int) -> Channel:
        """Raises if its column has a cell that it cannot be read from."""
        survey = self._survey
        wire = self._wires[channel]
        column = self._layout.columns[wire.column]
        if channel in self.bit_channels and not survey.levels[wire.column].is_port:
            raise self.fail(f"{column.title} has values that are no port's, so it has no bits.")
        is_only_stray = column.place not in survey.samples.bad_cells
        if wire.column in survey.faults and not (channel in self.bit_channels and is_only_stray):
            fault = survey.faults[wire.column]
            raise InputError(f"{self.path}, {fault}. Delete or correct that row.")
        return wire

    def edges(self, channels: Sequence[int]) -> Iterator[Edge]:
        samples, timeline, columns, last_row_wins, is_peak, _ = self._survey
        wires = [self._wire(channel) for channel in channels]
        blocks = _last_at_each_time(samples) if last_row_wins else samples
        levels_of = Levels.of_pairs if is_peak else Levels.of
        last_levels, last_time, last_ns = -1, -math.inf, -(2**62)  # -1: every wire idles high
        for block in Pairs(samples) if is_peak else blocks:
            levels = np.zeros(len(block.rows), np.int64)
            for place, wire in enumerate(wires):
                before = bool(last_levels >> place & 1)
                high = levels_of(columns[wire.column], block.values[wire.column], wire.bit, before)
                levels |= high.astype(np.int64) << place
            changes = np.flatnonzero(np.diff(levels, prepend=last_levels))
            row_times = timeline.times_ns(block)
            end_ns = round(row_times[-1])
            if not len(changes):
                continue
            times = row_times[changes]
            if len(shared := changes[np.diff(times, prepend=last_time) == 0]):
                raise self.fail(
                    "two edges have the same time, so the times were rounded. Use the file as it "
                    "was exported, or export more digits.",
                    samples.line_of(int(block.rows[shared[0]]) * (2 if is_peak else 1)),
                )
            # Edges within one nanosecond keep their order, a nanosecond apart.
            order = np.arange(1, len(times) + 1)
            times_ns = np.maximum(np.rint(times).astype(np.int64) - order, last_ns)
            times_ns = np.maximum.accumulate(times_ns) + order
            last_levels, last_time, last_ns = int(levels[-1]), times[-1], int(times_ns[-1])
            yield from zip(times_ns.tolist(), levels[changes].tolist(), strict=True)
        if samples.row_count:
            if self._layout.time is None:  # the last sample lasts as long as the others
                end_ns = round(samples.row_count * timeline.scale_ns)
            if not samples.cut_line:  # else edges have been lost, and the wire was not at rest
                end_ns = max(end_ns, self._length_ns)
            yield max(end_ns, last_ns), last_levels


def _last_at_each_time(blocks: Iterable[Block]) -> Iterator[Block]:
    for block, following in pairwise(chain(blocks, [None])):
        assert block is not None, "None comes last"
        kept = np.diff(block.times, append=following.times[0] if following else math.inf) != 0
        if kept.any():
            yield Block(block.rows[kept], block.times[kept], block.values[:, kept])
