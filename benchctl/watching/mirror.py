"""What a log says of its chips, kept as the run's own gate would keep it."""

from contextlib import suppress
from dataclasses import dataclass, replace

from benchctl.base.clock import SECOND
from benchctl.base.errors import InputError
from benchctl.base.quantities import ONE
from benchctl.board.cue import Cue
from benchctl.board.events import Event
from benchctl.chips.catalog import chip_names, load_chip
from benchctl.chips.model import Chip
from benchctl.chips.reception import receive
from benchctl.chips.state import ChipState
from benchctl.protocols.i2c import I2c
from benchctl.protocols.onewire import OneWireBus
from benchctl.protocols.waveform import Waveform

MAX_VIN_V = 100


@dataclass(frozen=True)
class Seen:
    """One chip, as of its latest event."""

    state: ChipState
    device: str = ""
    cue: Cue = Cue()
    vin_nv: int | None = None


class Mirror:
    """A log names a chip, and can never make this open a file of its choosing."""

    def __init__(self, own_chip: Chip | None = None) -> None:
        self.latest: Seen | None = None  # the chip on the app's screen, or else the last spoken of
        self.has_captions = False
        self._own_chip = own_chip
        self._names = chip_names()
        self._chips: dict[str, Seen] = {}
        self._tab = ""

    def begin_run(self) -> None:
        self._chips.clear()
        self._tab = ""

    def take(self, event: Event) -> Event:
        """The event, with the state after it and its frame drawn at the bus's usual speed."""
        seen = self._chips.get(event.chip) or self._first_sight(event.chip)
        if seen is None:
            return event
        state, waveform = _after(seen.state, event)
        seen = replace(seen, state=state, device=event.device, cue=seen.cue.after(event))
        self.has_captions |= event.kind == "caption"
        vin_v = event.fields.get("vin_v")
        if isinstance(vin_v, int | float) and 0 < vin_v < MAX_VIN_V:
            seen = replace(seen, vin_nv=round(vin_v * ONE))
        self._chips[event.chip] = seen
        self._tab = event.chip if event.kind == "tab" else self._tab
        self.latest = self._chips[self._tab or event.chip]
        return replace(event, after=state, waveform=waveform)

    def _first_sight(self, name: str) -> Seen | None:
        if self._own_chip and self._own_chip.name == name:
            return Seen(ChipState(self._own_chip))
        if name in self._names:
            with suppress(InputError):
                return Seen(ChipState(load_chip(name)))
            self._names.remove(name)
        return None


def _after(state: ChipState, event: Event) -> tuple[ChipState, Waveform | None]:
    chip, bus, fields = state.chip, state.chip.bus, event.fields
    if fields.get("status") == "failed":
        return ChipState(chip, low_pins=state.low_pins), None
    if event.kind in ("write", "read"):
        register, value = fields["register"], fields["value"]
        if register not in chip.registers or not 0 <= value < 2**bus.data_bits:
            return state, None
        if event.kind == "read" and isinstance(bus, I2c):
            return state.with_register(register, value), bus.read(register, value)
        after = receive(state, register, value, round(event.time_s * SECOND)).state
        return after, bus.write(register, value)
    if event.kind == "pin" and fields["pin"] in chip.gpio:
        return state.with_pin(fields["pin"], fields["high"]), None
    if event.kind in ("reset", "shutdown"):
        if not isinstance(bus, OneWireBus):  # its defaults are written next
            return ChipState(chip), None
        waveform = bus.reset() if event.kind == "reset" else None
        return ChipState.after_reset(chip, state.low_pins), waveform
    return state, None
