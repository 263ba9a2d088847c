"""A supply and meters, by role. Only this module sets the supply, and its guard reads it."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import NamedTuple

from benchctl.base.clock import MS, SECOND
from benchctl.base.errors import (
    DeviceError,
    DisconnectedError,
    InputError,
    InterruptError,
    WireError,
)
from benchctl.base.quantities import MILLI, ONE, about, format_quantity
from benchctl.bench.benchfile import BenchFile
from benchctl.bench.board_watch import BoardWatch
from benchctl.bench.cutout import UNPLUG, Cutout
from benchctl.bench.faults import HarmError, SupplyError
from benchctl.bench.guard import NEAR_NV, SupplyGuard
from benchctl.bench.harm import highest_led_na
from benchctl.board.board import OpenBoard
from benchctl.board.shutdown import OPEN_BENCHES, keep_bench
from benchctl.chips.model import Chip
from benchctl.instruments.dialogue import Dialogue
from benchctl.instruments.instrument import (
    Instrument,
    InstrumentError,
    Meter,
    Reading,
    Setpoints,
    Supply,
)
from benchctl.instruments.roles import INPUT, LEDS, SUPPLY, unit_of
from benchctl.protocols.waveform import round_up
from benchctl.simboard.board import SimulatedBoard

ARRIVAL_TIMEOUT_NS = 5 * SECOND  # a lightly loaded supply falls slowly
FALLING_TIMEOUT_NS = 30 * SECOND  # and one that is off, with no load at all, more so
LEAVING_TIMEOUT_NS = 1 * SECOND
POLL_NS = 50 * MS
PROTECTION_MARGIN_NV = 200 * MILLI  # a supply's protection is coarser than its setting
MOST_NV = 6 * ONE


def most_leds_na(chip: Chip) -> int:
    return chip.led_count * highest_led_na(chip)


class _Attached(NamedTuple):
    board: OpenBoard
    cutout: Cutout
    watch: BoardWatch


class OpenBench:
    """The open instruments around one board, and the safe ways to power it.

    Making one changes nothing. Any thread may call it; no call holds up the board's gate.
    """

    def __init__(
        self,
        file: BenchFile,
        chip: Chip,
        usual_vin_nv: int,
        supply: Supply | None,
        meters: Mapping[str, Meter],
        dialogue: Dialogue,
        simulated_board: SimulatedBoard | None = None,
    ) -> None:
        self.file, self.chip, self.supply, self.meters = file, chip, supply, meters
        self.dialogue, self.simulated_board = dialogue, simulated_board
        self.usual_vin_nv = self.on_grid(usual_vin_nv)  # where the supply is left
        self.guard: SupplyGuard | None = None  # with a supply, once a board is attached
        self.protection = ""  # a clause that says how the supply's own was armed, if it has one
        self._attached: _Attached | None = None
        self.switched_off = False  # by `power_down`, until the next power-up
        self._powered = self._closed = self._tx_unplugged = self._may_switch_others = False
        self._was_set = False  # else what it was left to do, such as a timer, still stands
        self._closing = threading.Lock()
        keep_bench(self)

    @property
    def board(self) -> OpenBoard:
        return self._fed.board

    @property
    def cutout(self) -> Cutout:
        return self._fed.cutout

    @property
    def watch(self) -> BoardWatch:
        return self._fed.watch

    @property
    def _fed(self) -> _Attached:
        assert self._attached is not None, "power_up comes first"
        return self._attached

    @property
    def vin_nv(self) -> int:
        """Where the supply should be. With no supply, as stated."""
        return self.guard.vin_nv if self.guard else self.usual_vin_nv

    @property
    def fault(self) -> SupplyError | None:
        """Why the board has been made safe, until the next power-up."""
        return self.cutout.fault if self._attached else None

    @property
    def is_down(self) -> bool:
        """Whether the supply has just been read as off, and its output as down."""
        return self.guard is not None and self.guard.is_down

    @property
    def simulated(self) -> bool:
        return self.simulated_board is not None

    @property
    def names(self) -> dict[str, str]:
        """Of the instruments, by role."""
        supply = {SUPPLY: self.supply.name} if self.supply else {}
        return supply | {role: meter.name for role, meter in self.meters.items()}

    @property
    def output_readings(self) -> dict[str, int]:
        return self.watch.output_readings() if self._attached else {}

    def instrument(self, role: str) -> Instrument | None:
        """The instrument that reads this role.

        With no meter in the VIN lead, the supply's own ammeter stands in.
        """
        return self.meters.get(role) or (self.supply if role in (INPUT, SUPPLY) else None)

    def attach(self, board: OpenBoard) -> None:
        """Say which board the bench feeds. Nothing is set."""
        if self._attached and board is self.board:
            return
        cutout = Cutout(board, self.supply, self._tell)
        self._attached = _Attached(board, cutout, BoardWatch(self, board, cutout))
        if self.simulated_board:
            self.simulated_board.attach(board)
        if self.supply:
            usual = Setpoints(self.usual_vin_nv, self.file.current_limit_na)
            range_nv = self.file.vin_range_nv(self.chip)
            self.guard = SupplyGuard(self.supply, board, cutout, range_nv, usual)

    def look(self) -> None:
        """Raise if the board has been made safe, or the supply is not as it was set."""
        self.cutout.raise_fault()
        if self.guard:
            self.guard.look()

    def follow_supply(self) -> Reading | None:
        """While no job runs: VIN as it reads, with a knob turned within range taken as meant."""
        if self.guard is None:
            return None
        state, moved = self.guard.follow()
        if moved:
            self._tell(True, f"turned by hand: it {state.text()}")
        return state.volts

    @contextmanager
    def powered(self) -> Iterator[None]:
        """For writes that no reading follows: none begins once the board has lost its power."""
        self.cutout.raise_fault()
        if self.guard:
            self.guard.look_if_off()
        with self.blaming():
            yield

    @contextmanager
    def blaming(self) -> Iterator[None]:
        """Where the bench is what stopped a task or silenced the chip, raise its fault instead."""
        try:
            yield
        except (DeviceError, InterruptError) as error:
            if isinstance(error, WireError):
                self.look()
            self.cutout.raise_fault()
            raise

    def power_up(
        self, board: OpenBoard, most: Mapping[str, int] | None = None, vin_nv: int | None = None
    ) -> None:
        """Before anything is sent, so that no pin is driven while the chip has no supply.

        The caller then resets or reads the chip. Call it again after a fault of the supply.
        `most` is the largest reading to come, for the roles where that is known. With no `vin_nv`,
        the supply comes on at the usual voltage.
        """
        self.require_open()
        self.attach(board)
        self.watch.power_down()
        board.leave_alone()  # turning off is done by writes, which would feed it through its pins
        try:
            if self.supply and self.guard:
                self._switch_on(self.supply, self.guard, most, vin_nv or self.usual_vin_nv)
            else:
                self.cutout.reset()
                self.prepare_all(most)
                self.watch.power_up(was_on=True)
        except BaseException:
            if self.guard:
                self.guard.abandon_power_up()
            raise
        board.take_charge()
        self.switched_off = False
        if self._tx_unplugged:
            self.dialogue.have_done("Plug the cable's TX lead into the board")
            self._tx_unplugged = False
        if board.held_low:
            board.wake()

    def power_down(self) -> None:
        """Make the board safe to swap.

        Call once the chip is off. The pins go low first, since a high one would feed the chip. The
        supply is then off, if the bench has one, and the board may be taken out.
        """
        board, supply, guard = self.board, self.supply, self.guard
        board.shut_down("its supply is switched off." if supply else "its board may be swapped.")
        self.watch.power_down()
        if not (board.holds_low or self._tx_unplugged):
            self.dialogue.have_done("Unplug the cable's TX lead from the board")
            self._tx_unplugged = True
        if supply and guard:
            # Until it has been switched from here, a supply that a person works may be on.
            unknown = supply.by_hand and not (self._powered or self.switched_off)
            if on := unknown or supply.is_on():
                self._ask_about_shared_switch(supply, "off")
            guard.switch_off(on)
            self._tell(False, "off, with the adapter's pins low")
        self.cutout.forget_board()
        self.switched_off = True
        self.wait_until_down()

    def wait_until_down(self) -> None:
        """Return once a supply that can be read is off, and the board's capacitors are empty."""
        if self.guard is None or self.supply is None or self.supply.by_hand:
            return
        clock = self.board.clock
        deadline_ns = clock.now_ns() + FALLING_TIMEOUT_NS
        self.guard.look()
        while not self.guard.is_down:
            if clock.now_ns() > deadline_ns:
                raise InstrumentError(
                    "the supply is off, but its output has not fallen. Check that nothing else "
                    "feeds VIN, or put a resistor of 1 kΩ across the supply to empty the board."
                )
            clock.sleep_until(clock.now_ns() + POLL_NS)
            self.guard.look()

    def set_vin(self, vin_nv: int) -> Reading | None:
        """Returns once the supply has arrived, with what it reads there."""
        supply, guard = self.supply, self.guard
        if not (supply and guard):
            raise InputError("this bench has no supply to set. Add one to the bench file.")
        self.file.check_vin(self.chip, vin_nv)
        self.cutout.raise_fault()
        with guard.turn():
            found = supply.setpoints()
            if guard.was_turned(found):
                guard.inspect()  # or the new setting would hide what a knob has done
            guard.expect_voltage(self.on_grid(vin_nv))
            supply.set_voltage(guard.vin_nv)
            if found.limit_na != guard.limit_na:
                supply.set_current_limit(guard.limit_na)
            volts = self._arrive(supply, guard)
        self.watch.look()
        return volts

    def prepare(self, role: str, most: int) -> None:
        """Fix a meter's range. An ammeter may open its lead meanwhile, so reset the chip after."""
        if role in self.meters:
            self.meters[role].prepare(unit_of(role), most)

    def prepare_all(self, most: Mapping[str, int] | None = None) -> None:
        """Each meter for whatever this board could give it, unless `most` says less."""
        ranges = {INPUT: self.file.current_limit_na, LEDS: most_leds_na(self.chip), **(most or {})}
        for role in self.meters:
            self.prepare(role, ranges.get(role, MOST_NV))

    def close(self) -> str:
        """Let go of the instruments.

        Call once the chip is off. Returns, for the user and once only, how the supply is left. It
        stays on, since a released pin floats high. It is cut if it could harm the board. That
        raises InstrumentError, as does a silent supply, and a fault that no caller has had yet.
        """
        self._closed = True
        if self._attached:
            self.watch.close()
        with self._closing:
            if self not in OPEN_BENCHES:
                return ""
            try:
                if self.supply and self.guard:
                    return self._leave(self.supply, self.guard)
                self._raise_unheard_fault()
                return ""
            finally:
                for instrument in filter(None, (self.supply, *self.meters.values())):
                    instrument.close()
                OPEN_BENCHES.discard(self)

    def require_open(self) -> None:
        if self._closed:
            raise DisconnectedError("this bench is closed. Connect again.")

    def on_grid(self, vin_nv: int) -> int:
        """Rounded here, since the supply's own rounding could pass a limit."""
        if self.supply is None:
            return vin_nv
        (lowest_nv, highest_nv), step_nv = self.file.vin_range_nv(self.chip), self.supply.step_nv
        nearest_nv = round(vin_nv / step_nv) * step_nv
        return min(max(nearest_nv, round_up(lowest_nv, step_nv)), highest_nv // step_nv * step_nv)

    def _switch_on(
        self, supply: Supply, guard: SupplyGuard, most: Mapping[str, int] | None, vin_nv: int
    ) -> None:
        if supply.by_hand and isinstance(self.fault, HarmError):
            supply.switch(False)  # they were told to, and so must be asked to switch it on
        with guard.turn():
            guard.begin_power_up()
            self.switched_off = False
            # As its last user left it, and before an ammeter closes its lead.
            on = supply.is_on() if supply.by_hand else guard.inspect().on
            self._powered |= on
        self.prepare_all(most)  # a meter left on volts would leave its lead open
        if not on:
            self._ask_about_shared_switch(supply, "on")
        with guard.turn():
            guard.expect_voltage(self.on_grid(vin_nv))
            supply.set_voltage(guard.vin_nv)  # first: a low limit may be all that holds it down
            _, highest_nv = self.file.vin_range_nv(self.chip)
            armed_nv = supply.arm_over_voltage(highest_nv + PROTECTION_MARGIN_NV)
            supply.set_current_limit(self.file.current_limit_na)
            guard.expect_limit(supply.setpoints().limit_na)
            self._was_set = True
            guard.require_open()
            if not supply.by_hand:
                self._powered = True  # from here on it may be, whatever fails
                guard.watch()
            if not supply.is_on():
                supply.switch(True)
            self._powered = True
            volts = self._arrive(supply, guard)
            guard.finish_power_up()
        self.watch.power_up(was_on=on)
        if supply.by_hand:
            guard.ask_about_limit()
        else:
            guard.look()
        vin = about(volts.value, "V") if volts else format_quantity(guard.vin_nv, "V")
        if armed_nv:
            self.protection = f"its over-voltage protection is armed at {about(armed_nv, 'V')}"
        found = f"on at {vin}, limited to {format_quantity(guard.limit_na, 'A')}"
        self._tell(True, "; ".join(filter(None, (found, self.protection))))

    def _tell(self, on: bool, message: str) -> None:
        fields = {"on": on, "vin_v": self.vin_nv / ONE, "simulated": self.simulated}
        self.board.note("supply", **fields, message=message)

    def _raise_unheard_fault(self) -> None:
        if self.fault and not self.cutout.fault_raised:
            raise self.fault

    def _ask_about_shared_switch(self, supply: Supply, way: str) -> None:
        """One yes holds for as long as the bench is open, since a tray switches for each board."""
        if supply.shared_switch and not self._may_switch_others:
            if not self.dialogue.confirm(f"{supply.shared_switch} Switch it {way}?"):
                raise InputError(
                    f"the supply was not switched {way}. {supply.shared_switch} Answer yes, or "
                    "switch it by hand."
                )
            self._may_switch_others = True

    def _arrive(self, supply: Supply, guard: SupplyGuard) -> Reading | None:
        clock = self.board.clock
        deadline_ns = clock.now_ns() + ARRIVAL_TIMEOUT_NS
        while (volts := supply.volts()) and abs(volts.value - guard.vin_nv) > NEAR_NV:
            state = guard.inspect()
            guard.require_feeding(state)
            if guard.was_turned(state.setpoints):
                raise guard.moved(state)
            guard.require_open()
            if clock.now_ns() > deadline_ns:
                raise InstrumentError(
                    f"the supply is set to {format_quantity(guard.vin_nv, 'V')} but reads "
                    f"{about(volts.value, 'V')}. Check that its output is on, that no protection "
                    "has tripped, and that nothing else feeds VIN."
                )
            clock.sleep_until(clock.now_ns() + POLL_NS)
        return volts

    def _leave(self, supply: Supply, guard: SupplyGuard) -> str:
        usual = format_quantity(self.usual_vin_nv, "V")
        name = "The simulated supply" if self.simulated else "The supply"
        why = "Unplug the adapter before you switch it off: its pins float high."
        with guard.turn(closing=True):
            if self.fault:
                if not supply.by_hand:
                    with suppress(InstrumentError):
                        guard.inspect()  # it may have been switched on again, and too high
                self._raise_unheard_fault()
                return ""
            if self.switched_off and (supply.by_hand or not guard.inspect().on):
                return f"{name} is off. {UNPLUG}"
            if not self._powered:
                return ""
            moved = guard.vin_nv != self.usual_vin_nv
            if supply.by_hand:  # nobody may be left to answer a question
                to_do = "Set the supply back to" if moved else "Leave the supply at"
                return f"{to_do} {usual}. {why}"
            try:
                volts = self._put_back(supply, guard)
            except SupplyError:
                raise
            except InstrumentError as error:
                last = format_quantity(guard.vin_nv, "V") + (f", and not {usual}" if moved else "")
                raise InstrumentError(f"{name} may still be at {last}: {error} {why}") from None
        if volts is None:
            return f"{name} is off. {UNPLUG}"
        left = f"{name} is left on at {about(volts.value, 'V')}."
        if not self._was_set:
            left = f"{name} is on as it was found, at {about(volts.value, 'V')} for now."
        return left if self.simulated else f"{left} {why}"

    def _put_back(self, supply: Supply, guard: SupplyGuard) -> Reading | None:
        """Returns what it then reads, or None if it is off."""
        state, clock = guard.inspect(), self.board.clock
        if state.setpoints.limit_na > guard.full_limit_na:
            supply.set_current_limit(self.file.current_limit_na)
        if abs(state.setpoints.voltage_nv - self.usual_vin_nv) <= supply.step_nv // 2:
            return state.volts
        supply.set_voltage(self.usual_vin_nv)
        deadline_ns = clock.now_ns() + LEAVING_TIMEOUT_NS
        while volts := supply.volts() if state.on else None:
            if abs(volts.value - self.usual_vin_nv) <= NEAR_NV or clock.now_ns() > deadline_ns:
                break
            clock.sleep_until(clock.now_ns() + POLL_NS)
        return volts
