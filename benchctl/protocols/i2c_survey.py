"""Measuring a block of I²C edges all at once. The decoder judges the measurements."""

from typing import NamedTuple

import numpy as np

from benchctl.protocols.edgeblock import EdgeBlock

_WORD_BITS = 9


class Message(NamedTuple):
    """The clocks after one START or STOP, and the START or STOP that ends them."""

    words: list[int]
    shift: int  # the bits left over, after a leading 1
    last_rise_ns: int | None  # None if there was no clock
    end_ns: int
    ends_in_stop: bool


class Survey(NamedTuple):
    conditions: list[int]  # the index of each START and STOP
    messages: list[Message]  # one between each two of those
    extremes_ns: dict[str, tuple[int, int]]  # of the intervals that end at a clock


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

    fall_ns, rise_ns = times_ns[falls], times_ns[rises]
    is_first = np.zeros(len(rises), bool)
    is_first[rises_before[:-1][clocked]] = True
    sda_moves = np.maximum.accumulate(np.where(changed & sda, np.arange(len(block)), 0))
    sda_ns = times_ns[sda_moves[rises]]
    intervals_ns = {
        "start_hold": fall_ns[is_first] - times_ns[conditions[:-1][clocked]],
        "scl_high": (fall_ns[1:] - rise_ns[:-1])[~is_first[1:]],
        "scl_period": np.diff(rise_ns)[~is_first[1:]],
        "scl_low": rise_ns - fall_ns,
        "data_setup": (rise_ns - sda_ns)[sda_ns >= fall_ns],
    }
    extremes_ns = {
        name: (int(each.min()), int(each.max())) for name, each in intervals_ns.items() if len(each)
    }

    # For each clock, the word that its bit would complete.
    windows = np.convolve(levels[rises] & sda != 0, 1 << np.arange(_WORD_BITS)).tolist()
    messages = []
    for first, end, last_rise_ns, end_ns, ends_in_stop in zip(
        rises_before[:-1].tolist(),
        rises_before[1:].tolist(),
        rise_ns[rises_before[1:] - 1].tolist(),
        times_ns[conditions[1:]].tolist(),
        is_stop[1:].tolist(),
        strict=True,
    ):
        words = windows[first + _WORD_BITS - 1 : end : _WORD_BITS]
        lead = 1 << (end - first) % _WORD_BITS
        shift = lead + windows[end - 1] % lead
        messages.append(
            Message(words, shift, last_rise_ns if end > first else None, end_ns, ends_in_stop)
        )
    return Survey(conditions.tolist(), messages, extremes_ns)
