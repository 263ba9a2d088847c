"""The steps that a profile plays."""

from dataclasses import dataclass
from typing import NamedTuple

from benchctl.profiles.model import Set


class RawWrite(NamedTuple):
    line: int
    writes: tuple[tuple[int, int], ...]
    force: bool


class Wait(NamedTuple):
    line: int
    duration_ns: int


class Ramp(NamedTuple):
    line: int
    control: str
    start: str | None  # None: from wherever it stands
    end: str
    duration_ns: int


class Say(NamedTuple):
    line: int
    message: str
    waits: bool  # a prompt does; a caption does not


class MoveVin(NamedTuple):
    """A step that moves the supply. Only a tour acts on it."""

    line: int
    vin_nv: int
    duration_ns: int


class Reset(NamedTuple):
    line: int


@dataclass(frozen=True, eq=False)
class Repeat:
    line: int
    times: int
    steps: tuple["Step", ...]


Step = Set | RawWrite | Wait | Ramp | Say | Reset | Repeat | MoveVin


def step_count(steps: tuple[Step, ...]) -> int:
    """How many steps are played, without unrolling a repeat."""
    return sum(s.times * step_count(s.steps) if isinstance(s, Repeat) else 1 for s in steps)
