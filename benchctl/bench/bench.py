"""A supply and meters, by role. Only this module moves the supply, so its rules are all here."""

import threading
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import NoReturn

from benchctl.base.clock import MS, SECOND
from benchctl.base.errors import DeviceError, DisconnectedError, InputError
from benchctl.base.quantities import MILLI, ONE, about, format_quantity
from benchctl.bench.benchfile import BenchFile
from benchctl.board.board import OpenBoard
from benchctl.board.shutdown import OPEN_BENCHES, keep_bench
from benchctl.chips.model import Chip
from benchctl.instruments.instrument import (
    Instrument,
    InstrumentError,
    Meter,
    Move,
    Person,
    Reading,
    Supply,
)
from benchctl.instruments.roles import INPUT, LEDS, SUPPLY, unit_of
from benchctl.protocols.waveform import round_up
from benchctl.simboard.board import SimulatedBoard

ARRIVED_NV = 50 * MILLI  # how near to its setting the supply must read
ARRIVAL_TIMEOUT_NS = 5 * SECOND  # a lightly loaded supply falls slowly
POLL_NS = 50 * MS
INRUSH_NS = 200 * MS  # a current limit that lasts no longer is the board's capacitors charging
GUARD_EVERY_NS = 1 * SECOND
MOST_NV = 6 * ONE
_UNPLUG = "Unplug the adapter, whose pins float high once released."


class OverCurrentError(InstrumentError):
    """The supply stayed in current limit, and the board has been made safe."""


def most_leds_na(chip: Chip) -> int:
    level = chip.currents[0]
    steps_na = chip.controls[level.gain].values if level.gain else (1,)
    return chip.led_count * max(filter(None, level.values)) * max(filter(None, steps_na))


class OpenBench:
    """Making one changes nothing. Any thread may call it; no call holds up the board's gate."""

    def __init__(
        self,
        file: BenchFile,
        chip: Chip,
        usual_vin_nv: int,
        supply: Supply | None,
        meters: Mapping[str, Meter],
        person: Person,
        simulated_board: SimulatedBoard | None = None,
    ) -> None:
        self.file, self.chip, self.supply, self.meters = file, chip, supply, meters
        self.person, self.simulated_board = person, simulated_board
        self.usual_vin_nv = self.on_grid(usual_vin_nv)  # where the supply is left
        self.vin_nv = self.usual_vin_nv  # as set; with no supply, as stated
        self.over_current = ""  # its message, until the next power-up
        self._board: OpenBoard | None = None
        self._powered = self._closed = False
        self._guard_due_ns = 0
        self._setting = threading.Lock()  # so that no setting can follow the last one
        keep_bench(self)

    @property
    def board(self) -> OpenBoard:
        assert self._board is not None, "power_up comes first"
        return self._board

    @property
    def simulated(self) -> bool:
        return self.simulated_board is not None

    @property
    def names(self) -> dict[str, str]:
        """Of the instruments, by role."""
        supply = {SUPPLY: self.supply.name} if self.supply else {}
        return supply | {role: meter.name for role, meter in self.meters.items()}

    def instrument(self, role: str) -> Instrument | None:
        """With no meter in the VIN lead, the supply's own ammeter stands in."""
        return self.meters.get(role) or (self.supply if role == INPUT else None)

    def power_up(self, board: OpenBoard, most: Mapping[str, int] | None = None) -> None:
        """Before anything is sent, so that no pin is driven while the chip has no supply.

        The caller then resets or reads the chip. Call it again after an over-current.
        `most` is the largest reading to come, for the roles where that is known.
        """
        if board is not self._board and self.simulated_board:
            self.simulated_board.attach(board)
        self._board = board
        # Turning off is done by writes, which would drive a chip that has no supply yet.
        leave_on, board.leave_on = board.leave_on, True
        try:
            self.prepare_all(most)  # a meter left on volts would leave its lead open
            if self.supply:
                self._switch_on(self.supply)
        except BaseException:
            if self.supply and not board.held_low:
                self._hold_low("its supply did not come up.")
            raise
        finally:
            board.leave_on = leave_on
        self.over_current = ""
        if board.held_low:
            board.wake()

    def set_vin(self, vin_nv: int) -> Reading | None:
        """Returns once the supply has arrived, with what it reads there."""
        if self.supply is None:
            raise InputError("this bench has no supply to set. Add one to the bench file.")
        self._set_voltage(self.supply, vin_nv)
        return self._arrive(self.supply)

    def prepare(self, role: str, most: int) -> None:
        """Fix a meter's range. An ammeter may open its lead meanwhile, so reset the chip after."""
        if role in self.meters:
            self.meters[role].prepare(unit_of(role), most)

    def prepare_all(self, most: Mapping[str, int] | None = None) -> None:
        """Each meter for whatever this board could give it, unless `most` says less."""
        ranges = {INPUT: self.file.current_limit_na, LEDS: most_leds_na(self.chip), **(most or {})}
        for role in self.meters:
            self.prepare(role, ranges.get(role, MOST_NV))

    def settle(self, task: OpenBoard, *roles: str) -> None:
        """After a change on the board, wait until these instruments will show it."""
        instruments = filter(None, map(self.instrument, roles))
        longest_ns = max((instrument.settle_ns for instrument in instruments), default=0)
        task.wait_until(task.clock.now_ns() + longest_ns)

    def read(self, role: str, question: str = "") -> Reading | Move:
        """`question` is put to a person, if that is who reads it."""
        self._require_open()
        if role in self.meters:
            reading = self.meters[role].read(question)
        elif role == INPUT and self.supply:
            reading = self.supply.amps(question)
        else:
            raise InputError(f"this bench has no {role} meter. Add one to the bench file.")
        if self.supply and self._powered and self._worth_guarding(self.supply, role, reading):
            self._guard(self.supply)
        return reading

    def guard(self) -> None:
        """Raise, with the board made safe, if the supply is not holding VIN. Asks no person."""
        self._require_open()
        if self.supply and self._powered and not self.supply.by_hand:
            self._guard(self.supply)

    def close(self) -> str:
        """Call once the chip is off. Returns, for the user and once only, how the supply is left.

        It stays on, since a released pin floats high. One in current limit is cut. That raises
        InstrumentError, and so does one that does not answer.
        """
        self._closed = True
        with self._setting:
            if self not in OPEN_BENCHES:
                return ""
            try:
                return self._leave(self.supply) if self.supply and self._powered else ""
            finally:
                for instrument in filter(None, (self.supply, *self.meters.values())):
                    instrument.close()
                OPEN_BENCHES.discard(self)

    def _require_open(self) -> None:
        if self._closed:
            raise DisconnectedError("this bench is closed. Connect again.")

    def _switch_on(self, supply: Supply) -> None:
        on = supply.is_on()
        question = f"{supply.shared_switch} Switch it on?"
        if not on and supply.shared_switch and not self.person.confirm(question):
            raise InputError(
                f"the supply is off. {supply.shared_switch} Answer yes, or switch it on by hand."
            )
        supply.set_current_limit(self.file.current_limit_na)
        self._set_voltage(supply, self.usual_vin_nv)
        with self._turn_to_set(supply):
            self._require_open()
            self._powered = True  # from here on it may be, whatever fails
            if not on:
                supply.switch(True)
        self._guard(supply)
        self._arrive(supply)
        limit = format_quantity(self.file.current_limit_na, "A")
        self._tell(True, f"on at {format_quantity(self.vin_nv, 'V')}, limited to {limit}")

    def _turn_to_set(self, supply: Supply) -> AbstractContextManager[object]:
        """A person may never answer, and closing must not wait for that."""
        return nullcontext() if supply.by_hand else self._setting

    def _set_voltage(self, supply: Supply, vin_nv: int) -> None:
        self.file.check_vin(self.chip, vin_nv)
        with self._turn_to_set(supply):
            self._require_open()
            self.vin_nv = self.on_grid(vin_nv)  # first: a setting that fails may still have taken
            supply.set_voltage(self.vin_nv)

    def on_grid(self, vin_nv: int) -> int:
        """Rounded here, since the supply's own rounding could pass a limit."""
        if self.supply is None:
            return vin_nv
        (lowest_nv, highest_nv), step_nv = self.file.vin_range_nv(self.chip), self.supply.step_nv
        nearest_nv = round(vin_nv / step_nv) * step_nv
        return min(max(nearest_nv, round_up(lowest_nv, step_nv)), highest_nv // step_nv * step_nv)

    def _arrive(self, supply: Supply) -> Reading | None:
        clock = self.board.clock
        deadline_ns = clock.now_ns() + ARRIVAL_TIMEOUT_NS
        while (volts := supply.volts()) and abs(volts.value - self.vin_nv) > ARRIVED_NV:
            self._guard(supply)
            if clock.now_ns() > deadline_ns:
                raise InstrumentError(
                    f"the supply is set to {format_quantity(self.vin_nv, 'V')} but reads "
                    f"{about(volts.value, 'V')}. Check that its output is on, that no protection "
                    "has tripped, and that nothing else feeds VIN."
                )
            clock.sleep_until(clock.now_ns() + POLL_NS)
        return volts

    def _worth_guarding(self, supply: Supply, role: str, reading: Reading | Move) -> bool:
        """The input current shows a limit by itself. Other readings do not, so time decides."""
        if role == INPUT and isinstance(reading, Reading):
            return reading.value >= self.file.current_limit_na * 9 // 10
        if role == INPUT:
            return reading is Move.OVERLOAD
        return not supply.by_hand and self.board.clock.now_ns() >= self._guard_due_ns

    def _guard(self, supply: Supply) -> None:
        """Pins first: with the supply off, a high pin would feed the chip."""
        self._guard_due_ns = self.board.clock.now_ns() + GUARD_EVERY_NS
        if not supply.is_on():
            pins = self._hold_low("its supply has gone off.")
            self._give_up(
                InstrumentError(
                    f"the supply's output has gone off. {pins} {_UNPLUG} Then look for a "
                    "protection that has tripped."
                ),
                on=False,
            )
        if self._stays_in_limit(supply):
            pins = self._hold_low("the supply stayed in current limit, and was switched off.")
            on, self.over_current = self._cut(supply, pins)
            self._give_up(OverCurrentError(self.over_current), on)

    def _stays_in_limit(self, supply: Supply) -> bool:
        limited = supply.in_current_limit()
        if limited and not supply.by_hand:
            clock = self.board.clock
            clock.sleep_until(clock.now_ns() + INRUSH_NS)
            return supply.in_current_limit()
        return limited

    def _hold_low(self, reason: str) -> str:
        """Returns how that went."""
        try:
            self.board.shut_down(reason)
        except DeviceError as error:
            return f"THE ADAPTER'S PINS COULD NOT BE SET LOW ({error})."
        return "The adapter's pins are low."

    def _cut(self, supply: Supply, pins: str) -> tuple[bool, str]:
        """Switch off for an over-current. Returns whether it may still be on, and the message."""
        try:
            supply.switch(False)
            on, done = False, f"The supply is off. {supply.shared_switch}".rstrip()
        except InstrumentError as error:
            on, done = True, f"THE SUPPLY MAY STILL BE ON, SO SWITCH IT OFF NOW: {error}"
        limit = format_quantity(self.file.current_limit_na, "A")
        return on, (
            f"OVER-CURRENT: THE BOARD DRAWS THE SUPPLY'S WHOLE LIMIT OF {limit}. {pins} {done} "
            f"{_UNPLUG} Then look for a short from VIN or OUT to ground, swapped supply leads, or "
            "too low a current_limit."
        )

    def _give_up(self, error: InstrumentError, on: bool) -> NoReturn:
        self._powered = False  # nothing is to be restored on leaving
        with suppress(DeviceError, OSError):  # a closed pipe must not hide this
            self._tell(on, str(error))
        raise error

    def _tell(self, on: bool, message: str) -> None:
        fields = {"on": on, "vin_v": self.vin_nv / ONE, "simulated": self.simulated}
        self.board.note("supply", **fields, message=message)

    def _leave(self, supply: Supply) -> str:
        usual = format_quantity(self.usual_vin_nv, "V")
        name = "The simulated supply" if self.simulated else "The supply"
        why = "Unplug the adapter before you switch it off: its pins float high."
        if supply.by_hand:  # nobody may be left to answer a question
            moved = self.vin_nv != self.usual_vin_nv
            return f"{'Set the supply back to' if moved else 'Leave the supply at'} {usual}. {why}"
        last = format_quantity(self.vin_nv, "V")
        try:
            if self._stays_in_limit(supply):
                raise OverCurrentError(self._cut(supply, "The adapter is released.")[1])
            if self.vin_nv != self.usual_vin_nv:
                supply.set_voltage(self.usual_vin_nv)
            if not supply.is_on():
                return f"{name} is off. {_UNPLUG}"
        except OverCurrentError:
            raise
        except InstrumentError as error:
            instead = f", and not {usual}" if last != usual else ""
            message = f"{name} may still be at {last}{instead}: {error} {why}"
            raise InstrumentError(message) from None
        left = f"{name} is left on at {usual}."
        return left if self.simulated else f"{left} {why}"
