"""What every bus offers."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import ClassVar, Self

from benchctl.base.errors import InputError
from benchctl.base.quantities import ONE, about, parse_quantity
from benchctl.protocols.decoder import Decoder
from benchctl.protocols.timing import Limit
from benchctl.protocols.waveform import Span, Step, Waveform, round_up


@dataclass(frozen=True, eq=False)
class Bus(ABC):
    limits: Mapping[str, Limit]
    tick_ns: int  # every interval sent is a whole number of these

    name: ClassVar[str]
    wires: ClassVar[tuple[str, ...]]
    max_register: ClassVar[int]
    data_bits: ClassVar[int]
    datasheet_limits: ClassVar[Mapping[str, Limit]]
    default_tick_ns: ClassVar[int]
    speed_name: ClassVar[str]
    speed_unit: ClassVar[str]
    ticks_per_period: ClassVar[int] = 1
    tick_step_ns: ClassVar[int] = 100  # what the adapter's clock divider can make

    @abstractmethod
    def encode(self, register: int, value: int) -> tuple[Step, ...]: ...

    @abstractmethod
    def mark(self, steps: Sequence[Step]) -> tuple[Span, ...]:
        """Name the parts of a frame, whether we built it or captured it."""

    @abstractmethod
    def wire_fields(self, register: int, value: int) -> dict[str, int | str]:
        """How an event shows this write on the wire."""

    @abstractmethod
    def decoder(self, resolution_ns: int = 0) -> Decoder: ...

    @abstractmethod
    def tick_range_ns(self) -> tuple[int, int]:
        """The ticks that keep every interval 10% inside its limits."""

    @property
    @abstractmethod
    def sendable(self) -> bool:
        """Whether the longest frame can be sent within its limits."""

    @lru_cache(maxsize=512)  # noqa: B019 - a process has a few buses, and the log shares frames
    def write(self, register: int, value: int) -> Waveform:
        return self.waveform(self.encode(register, value), self.tick_ns)

    def waveform(self, steps: tuple[Step, ...], tick_ns: int = 0) -> Waveform:
        return Waveform(self.wires, steps, self.mark(steps), tick_ns)

    @property
    def usual_tick_ns(self) -> int:
        """The tick when no speed is given."""
        fastest_ns, slowest_ns = self.tick_range_ns()
        return min(max(self.default_tick_ns, fastest_ns), slowest_ns)

    @property
    def speed(self) -> str:
        return self._speed_text(self.tick_ns)

    @property
    def speed_range(self) -> str:
        ticks_ns = sorted(self.tick_range_ns(), reverse=self.speed_unit != "s")
        return " to ".join(map(self._speed_text, ticks_ns))

    def at_speed(self, text: str) -> Self:
        """This bus at a pulse width, bit rate or clock: the nearest at or slower than it."""
        nano = parse_quantity(text, self.speed_unit)
        wanted_ns = nano
        if self.speed_unit != "s":
            wanted_ns = ONE * ONE // max(nano * self.ticks_per_period, 1)
        tick_ns = round_up(wanted_ns, self.tick_step_ns)
        fastest_ns, slowest_ns = self.tick_range_ns()
        # The ends of the range are shown rounded, and must be accepted as shown.
        if not fastest_ns <= tick_ns <= slowest_ns * 1.005:
            raise InputError(
                f"a {self.speed_name} of {about(nano, self.speed_unit)} is not 10% inside the "
                f"{self.name} limits. Use {self.speed_range}."
            )
        bus = replace(self, tick_ns=min(tick_ns, slowest_ns))
        if not bus.sendable:
            raise InputError(f"at {bus.speed} a frame would not fit one USB packet. Go slower.")
        return bus

    def _speed_text(self, tick_ns: int) -> str:
        if self.speed_unit == "s":
            return about(tick_ns)
        return about(ONE * ONE // (tick_ns * self.ticks_per_period), self.speed_unit)
