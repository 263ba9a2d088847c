"""Many edges as arrays. Only a reader that has already imported numpy makes them."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from benchctl.protocols.waveform import Edge

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class EdgeBlock:
    """Many edges as arrays. Iterates as edges, so a decoder need not know about the arrays."""

    def __init__(self, times_ns: "NDArray[np.int64]", levels: "NDArray[np.int64]") -> None:
        self.times_ns, self.levels = times_ns, levels

    def __len__(self) -> int:
        return len(self.levels)

    def __iter__(self) -> Iterator[Edge]:
        return zip(self.times_ns.tolist(), self.levels.tolist(), strict=True)

    def __getitem__(self, part: slice) -> "EdgeBlock":
        return EdgeBlock(self.times_ns[part], self.levels[part])
