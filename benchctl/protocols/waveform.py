"""The one waveform that is previewed, shifted out, simulated and saved."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

Edge = tuple[int, int]  # (time_ns, levels from then on): bit n is wire n


class Step(NamedTuple):
    levels: int
    duration_ns: int


class Span(NamedTuple):
    """One named part of a frame, such as the address train or an ACK."""

    kind: str
    labels: tuple[str, ...]  # longest first; a drawing takes the first that fits
    cells: tuple[int, ...]  # the levels in order, one a pulse half or bit, not to scale
    value: int = 0  # a byte, the level of an ACK bit, or 1 for a START that is repeated
    notes: tuple[str, ...] = ()  # a second line of labels


@dataclass(frozen=True, slots=True)
class Waveform:
    wires: tuple[str, ...]
    steps: tuple[Step, ...]
    spans: tuple[Span, ...]
    tick_ns: int = 0  # the clock that it was built on; 0 for a captured one

    @property
    def duration_ns(self) -> int:
        return sum(step.duration_ns for step in self.steps)

    def edges(self, start_ns: int = 0) -> Iterator[Edge]:
        for levels, duration_ns in self.steps:
            yield start_ns, levels
            start_ns += duration_ns


def merged(steps: Iterable[tuple[int, int]]) -> tuple[Step, ...]:
    """Steps with neighbours of equal level joined."""
    out: list[Step] = []
    for levels, duration_ns in steps:
        if out and out[-1].levels == levels:
            out[-1] = Step(levels, out[-1].duration_ns + duration_ns)
        else:
            out.append(Step(levels, duration_ns))
    return tuple(out)


def round_up(value: int, step: int) -> int:
    return -(-value // step) * step
