"""The one small interface that every meter has."""

from abc import ABC, abstractmethod
from enum import Enum

from benchctl.chips.state import ChipState
from benchctl.sweeps.plan import Target


class Move(Enum):
    """What a meter gives in place of a reading."""

    BACK = "back"
    SKIP = "skipped"
    STOP = "stop"
    OVERLOAD = "overload"


class Meter(ABC):
    name: str
    settles = True  # whether the output needs time before a reading

    @abstractmethod
    def read(self, target: Target, outputs: ChipState) -> int | Move:
        """Nano-amps or nano-volts. Only the simulated meter looks at `outputs`."""

    def close(self) -> None:  # noqa: B027 - most meters hold nothing
        """Let go of the instrument."""
