"""The sample period of a list of transitions that states none: all its times lie on that grid."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from benchctl.protocols.waveform import Edge

LONGEST_NS = 10_000
SHORTEST_NS = 8  # below this, rounding to whole nanoseconds would fit any times
DITHER_SAMPLES = 64


def _intervals_ns(edges: Sequence[Edge]) -> list[tuple[int, int]]:
    return [(b[0] - a[0], a[1]) for a, b in pairwise(edges[1:-1]) if b[0] > a[0]]


def grid_ns(edges: Sequence[Edge]) -> int:
    intervals_ns = sorted({ns for ns, _ in _intervals_ns(edges)})
    exact_ns = math.gcd(*intervals_ns)
    if exact_ns >= SHORTEST_NS or not intervals_ns:
        return max(min(exact_ns, LONGEST_NS), 1)
    # At 24 MHz, say, the period is no whole number and each time is rounded.
    for samples in range(1, min(intervals_ns[0] // SHORTEST_NS, 2000) + 1):
        low_ns, high_ns = (intervals_ns[0] - 1) / samples, (intervals_ns[0] + 1) / samples
        for ns in intervals_ns[1:]:
            fewest, most = math.ceil((ns - 1) / high_ns), math.floor((ns + 1) / low_ns)
            if fewest > most:
                break
            low_ns, high_ns = max(low_ns, (ns - 1) / most), min(high_ns, (ns + 1) / fewest)
        else:
            return min(math.ceil(high_ns), LONGEST_NS)
    return 1


def is_sampled(edges: Sequence[Edge], period_ns: int) -> bool:
    """Sampling makes like pulses differ by one sample. Round times from a program do not."""
    counts = Counter((round(ns / period_ns), levels) for ns, levels in _intervals_ns(edges))
    return any(
        n < DITHER_SAMPLES and min(seen, counts[n + 1, levels]) > 1
        for (n, levels), seen in counts.items()
    )
