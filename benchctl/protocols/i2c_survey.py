"""Measuring a block of I²C edges all at once. The decoder judges the measurements."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from benchctl.protocols.edgeblock import EdgeBlock

_WORD_BITS = 9

# The clocks after one START or STOP, and the START or STOP that ends them: the whole words, the
# bits left over after a leading 1, the time of the end, and whether that is a STOP.
Message = tuple[list[int], int, int, bool]


class Survey(NamedTuple):
    first_edge: int  # the index of the first START or STOP
    last_edge: int  # and of the last
    messages: Iterable[Message]  # one between each two
    extremes_ns: list[tuple[str, int]]  # the shortest and the longest of each interval


def survey(block: EdgeBlock, scl: int, sda: int) -> Survey | None:
    """From the first START or STOP to the last. None unless it has clocks, all inside frames."""
    times_ns, levels = block.times_ns, block.levels
    changed = levels ^ np.concatenate((levels[:1], levels[:-1]))
    conditions = np.flatnonzero((changed == sda) & (levels & scl != 0))
    if len(conditions) < 2:
        return None
    changed[: conditions[0]] = changed[conditions[-1] + 1 :] = 0
    clock = np.flatnonzero(changed & scl != 0)
    falls, rises = clock[::2], clock[1::2]  # SCL is high at a START and at a STOP
    rises_before = np.searchsorted(rises, conditions)
    clocked, is_stop = np.diff(rises_before) > 0, levels[conditions] & sda != 0
    if not clocked.any() or (clocked & is_stop[:-1]).any():
        return None

    fall_ns, rise_ns, condition_ns = times_ns[falls], times_ns[rises], times_ns[conditions]
    first_rise, last_rise = rises_before[:-1], rises_before[1:] - 1  # of each message
    is_first = np.zeros(len(rises), bool)
    is_first[first_rise[clocked]] = True
    sda_ns = np.maximum.accumulate(np.where(changed & sda, times_ns, times_ns[0]))[rises]
    setups_ns = condition_ns[1:] - rise_ns[last_rise]
    intervals_ns = {
        "start_hold": fall_ns[is_first] - condition_ns[:-1][clocked],
        "scl_high": (fall_ns[1:] - rise_ns[:-1])[~is_first[1:]],
        "scl_period": np.diff(rise_ns)[~is_first[1:]],
        "scl_low": rise_ns - fall_ns,
        "data_setup": (rise_ns - sda_ns)[sda_ns >= fall_ns],
        "start_setup": setups_ns[clocked & ~is_stop[1:]],
        "stop_setup": setups_ns[clocked & is_stop[1:]],
        "bus_free": np.diff(condition_ns)[is_stop[:-1]],
    }
    extremes_ns = [
        (name, int(extreme))
        for name, each in intervals_ns.items()
        if len(each)
        for extreme in (each.min(), each.max())
    ]

    # For each clock, the word that its bit would complete.
    windows = np.convolve(levels[rises] & sda != 0, 1 << np.arange(_WORD_BITS))
    leads = 1 << np.diff(rises_before) % _WORD_BITS
    shifts = leads + windows[last_rise] % leads
    words = (
        windows[first + _WORD_BITS - 1 : end : _WORD_BITS].tolist()
        for first, end in pairwise(rises_before.tolist())
    )
    messages = zip(
        words, shifts.tolist(), condition_ns[1:].tolist(), is_stop[1:].tolist(), strict=True
    )
    return Survey(int(conditions[0]), int(conditions[-1]), messages, extremes_ns)
