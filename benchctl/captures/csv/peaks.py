"""A scope's peak detection, which gives each interval two rows: its lowest and highest volts."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from benchctl.captures.csv.samples import Block

MIN_PAIRS = 100
MIN_SHARE_APART = 0.25  # of the pairs, where only noise can tell that they are pairs


class PeakTest:
    """Tells peak detection from plain samples, whose pairs of rows come in no order."""

    def __init__(self, columns: Sequence[int]) -> None:
        self._columns = list(columns)  # that may hold volts
        self._pairs = 0
        self._rising = 0
        self._falling = 0
        self._at_one_time = 0

    def see(self, block: Block) -> None:
        if not self._columns or (self._rising and self._falling):
            return
        skipped = int(block.rows[0]) % 2  # a pair that two blocks share is left out
        firsts = slice(skipped, -1, 2)
        seconds = slice(skipped + 1, None, 2)
        values = block.values[self._columns]
        self._pairs += len(block.rows[seconds])
        self._rising += int(np.count_nonzero(values[:, firsts] < values[:, seconds]))
        self._falling += int(np.count_nonzero(values[:, firsts] > values[:, seconds]))
        self._at_one_time += int(np.count_nonzero(block.times[firsts] == block.times[seconds]))

    @property
    def holds(self) -> bool:
        if self._pairs < MIN_PAIRS or bool(self._rising) == bool(self._falling):
            return False
        is_noisy = self._rising + self._falling > MIN_SHARE_APART * self._pairs
        return is_noisy or self._at_one_time == self._pairs


class Pairs:
    """Blocks with a row for each pair, and so two values for each row."""

    def __init__(self, blocks: Iterable[Block]) -> None:
        self._blocks = blocks

    def __iter__(self) -> Iterator[Block]:
        left: Block | None = None  # a pair's first row, from the block before
        for block in self._blocks:
            if left is not None:
                block = Block(*(np.concatenate(pair, -1) for pair in zip(left, block, strict=True)))
            whole = len(block.rows) // 2 * 2
            left = Block(*(each[..., whole:] for each in block))
            if whole:
                yield Block(
                    block.rows[:whole:2] / 2, block.times[:whole:2], block.values[:, :whole]
                )
