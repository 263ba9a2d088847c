"""A profile: a chip, what its board can take, settings, and steps."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from benchctl.base.yamltext import updated
from benchctl.base.yamltree import Node
from benchctl.board.limits import Limits
from benchctl.chips.model import Chip

FORMAT = 1
Texts = tuple[tuple[str, str], ...]  # (control, value as typed)


class Set(NamedTuple):
    line: int
    settings: Texts
    lines: tuple[int, ...] = ()  # of each setting
    slowly_ns: int = 0  # how long a tour takes to draw its frame, before sending it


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


class SimulatedVin(NamedTuple):
    """A step that moves the supply. Only a tour acts on it, and only with a simulated supply."""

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


Step = Set | RawWrite | Wait | Ramp | Say | Reset | Repeat | SimulatedVin


@dataclass(frozen=True)
class BoardSection:
    """The `board` section."""

    limits: Limits = field(default_factory=Limits)
    serial: str = ""
    vin_nv: int | None = None
    led_vf_nv: int | None = None
    # The board's own pass limits for sweeps, in nano-percent, by their keys.
    tolerances: dict[str, int] = field(default_factory=dict)
    rails: dict[str, int] | None = None  # the codes that a bring-up tries, by LDO and in order
    # Stated for one sweep, and not in a file.
    temperature_nc: int | None = None
    load_na: int | None = None


@dataclass(frozen=True)
class Profile:
    chip: Chip
    board: BoardSection = field(default_factory=BoardSection)
    settings: Set = field(default_factory=lambda: Set(1, ()))
    steps: tuple[Step, ...] = ()
    kept: dict[str, Node] = field(default_factory=dict)  # `board` and `steps`, for saving again
    path: Path | None = None  # of the file that it was read from


def step_count(steps: tuple[Step, ...]) -> int:
    """How many steps are played, without unrolling a repeat."""
    return sum(s.times * step_count(s.steps) if isinstance(s, Repeat) else 1 for s in steps)


def with_board(profile: Profile, section: BoardSection, **texts: str) -> Profile:
    """The profile with another `board`. `texts` are the keys that changed, for when it is saved."""
    board = updated(profile.kept.get("board"), texts)
    return replace(profile, board=section, kept=profile.kept | {"board": board})
