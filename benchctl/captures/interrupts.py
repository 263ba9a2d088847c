"""Finding where an interrupt has split a SemPulse train, so that it is heard as two."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from benchctl.base.clock import MS
from benchctl.protocols.sempulse import Train

Write = tuple[int, int]
ALIKE = 0.03  # two gaps that differ by less have one cause
LONGEST_NS = 5 * MS  # a longer gap is a rest between writes
MOST_LENGTHS = 20
MOST_PARTS = 4  # of one train


class Split(NamedTuple):
    """A reading of the trains in which some gaps are no holds."""

    gaps: list[Train]  # each is the part of a train that one of them follows
    writes: list[Write]
    is_plain: bool  # no hold is as long as those gaps, nor two with a train missing between


def splits(trains: Sequence[Train], is_odd: Callable[[Write], bool]) -> Iterator[Split]:
    """Each reading that makes sense of every write, and that the gaps' lengths bear out.

    One interrupt takes the same time whenever it comes, so each length of gap is tried in turn.
    """
    for gap_ns in _lengths_ns(trains):
        joined = _fewest_joins(trains, gap_ns, is_odd)
        if not joined:
            continue
        gaps = [trains[place] for place in joined]
        whole = _whole_trains(trains, joined)
        usual_ns = min(train.hold_ns for train in whole[::2])
        holds_ns = [2 * usual_ns, *(train.hold_ns for train in whole)]
        is_plain = not any(_are_alike(hold_ns, gap_ns) for hold_ns in holds_ns)
        longer_ns = usual_ns + gap_ns - gaps[0].pulse_ns  # a hold in which it fell
        address_holds_fit = all(
            _are_alike(train.hold_ns, usual_ns) or _are_alike(train.hold_ns, longer_ns)
            for train in whole[::2]
        )
        fell_in_a_hold = any(abs(t.hold_ns - longer_ns) < t.pulse_ns / 2 for t in whole)
        if address_holds_fit and (is_plain or fell_in_a_hold or len(trains) % 2):
            counts = [train.pulses - 1 for train in whole]
            yield Split(gaps, list(zip(counts[::2], counts[1::2], strict=True)), is_plain)


def _are_alike(one_ns: int, other_ns: int) -> bool:
    return abs(one_ns - other_ns) <= ALIKE * other_ns


def _lengths_ns(trains: Sequence[Train]) -> list[int]:
    lengths_ns: list[int] = []
    for train in trains[:-1]:
        is_new = not any(_are_alike(train.hold_ns, known_ns) for known_ns in lengths_ns)
        if is_new and train.hold_ns < LONGEST_NS:
            lengths_ns.append(train.hold_ns)
    return lengths_ns[:MOST_LENGTHS]


def _fewest_joins(
    trains: Sequence[Train], gap_ns: int, is_odd: Callable[[Write], bool]
) -> tuple[int, ...] | None:
    """The places of the trains to join to the next, across gaps of that length."""

    def wholes(start: int) -> Iterator[tuple[int, int]]:
        """Each place at which a train from `start` could end, and its value then."""
        pulses = 0
        for end in range(start, min(start + MOST_PARTS, len(trains))):
            pulses += trains[end].pulses
            yield end, pulses - 1
            if not _are_alike(trains[end].hold_ns, gap_ns):
                return

    @cache
    def best(start: int) -> tuple[int, ...] | None:
        if start == len(trains):
            return ()
        ways = []
        for middle, address in wholes(start):
            for end, value in wholes(middle + 1):
                if not is_odd((address, value)) and (rest := best(end + 1)) is not None:
                    ways.append((*range(start, middle), *range(middle + 1, end), *rest))
        return min(ways, key=len, default=None)

    return best(0)


def _whole_trains(trains: Sequence[Train], joined: Sequence[int]) -> list[Train]:
    whole = []
    pulses = 0
    for place, train in enumerate(trains):
        pulses += train.pulses
        if place not in joined:
            whole.append(train._replace(pulses=pulses))
            pulses = 0
    return whole
