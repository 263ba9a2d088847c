"""What happened, in the one form that `--json`, log files and the app's log all show."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from benchctl.base.quantities import MILLI, ONE
from benchctl.chips.state import ChipState
from benchctl.chips.values import describe_all
from benchctl.protocols.waveform import Waveform


@dataclass(frozen=True, slots=True)
class Event:
    kind: str
    time_s: float
    chip: str
    device: str
    fields: Mapping[str, Any]
    waveform: Waveform | None = field(default=None, repr=False)
    packet: bytes = field(default=b"", repr=False)
    after: ChipState | None = field(default=None, repr=False)
    read_back: Waveform | None = field(default=None, repr=False)

    def as_dict(self) -> dict[str, Any]:
        """The JSON object."""
        head = {"event": self.kind, "time_s": round(self.time_s, 9), "chip": self.chip}
        usb = {"usb": self.packet.hex(" ")} if self.packet else {}
        return {**head, **self.fields, **usb, "device": self.device}

    def __getitem__(self, name: str) -> Any:
        return self.as_dict()[name]


Listener = Callable[[Event], None]


@dataclass(frozen=True)
class State:
    """The known registers, and the outputs once fades have settled. None means not known."""

    registers: dict[int, int]
    settings: dict[str, str]
    leds_ma: list[float | None]
    ldos_v: list[float | None]

    @classmethod
    def of(cls, known: ChipState, outputs: ChipState) -> "State":
        chip = known.chip
        ldos_nv = [outputs.ldo_nv(ldo) for ldo in chip.of_kind("ldo")]
        return cls(
            registers=dict(sorted(known.registers.items())),
            settings=describe_all(known, known.codes()),
            leds_ma=[None if na is None else na / MILLI for na in outputs.leds_na()],
            ldos_v=[None if nv is None else nv / ONE for nv in ldos_nv],
        )

    def as_fields(self) -> dict[str, Any]:
        registers = {f"0x{address:02X}": value for address, value in self.registers.items()}
        return {**vars(self), "registers": registers}
