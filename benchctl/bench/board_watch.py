"""Reading a powered board's meters in turn, and taking its power if one reads too high."""

import threading
from collections import deque
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple, NoReturn, Protocol

from benchctl.base.clock import MS, SECOND
from benchctl.base.errors import DeviceError
from benchctl.base.quantities import MILLI, about, format_quantity
from benchctl.bench.benchfile import BenchFile
from benchctl.bench.cutout import Cutout
from benchctl.bench.faults import (
    CURRENT,
    CrossedMetersError,
    Harm,
    HarmError,
    SupplyError,
)
from benchctl.bench.guard import INRUSH_NS
from benchctl.bench.harm import (
    LDO_MARGIN,
    highest_nv,
    may_pump,
    most_input_na,
    most_leds_na,
    rail_limit_nv,
)
from benchctl.board.board import OpenBoard
from benchctl.board.events import Event
from benchctl.chips.leds import format_leds
from benchctl.chips.model import Control
from benchctl.chips.state import ChipState
from benchctl.instruments.instrument import InstrumentError, Meter, Move, Reading, Supply
from benchctl.instruments.roles import INPUT, LEDS, SUPPLY

ROUND_GAP_S = 0.35  # between two rounds of the watch's own thread
OVERDUE_NS = 500 * MS  # after which a job takes the round itself
JUST_READ_NS = 250 * MS
FRESH_NS = 3 * SECOND  # for so long, a reading may be shown as the present one
# For so long, an ammeter may still show an earlier setting.
METER_LAG_NS = 200 * MS
SUPPLY_LAG_NS = 1 * SECOND
RETRY_NS = 10 * SECOND  # a silent meter must not hold up the others in every round
CHARGE_DOUBT_NV = 50 * MILLI
SAME_VOLTAGE = 0.04
DEAD_RAIL_NV = 300 * MILLI
DARK_NA = MILLI // 4
NEAR_LIMIT = 0.9
KEPT_STATES = 2000
_CURRENT_CURE = (
    "Then look for an LED's cathode or OUT shorted to ground, or a bridge across the LEDs' pins. "
    "If other parts draw from VIN, give their current as fixture_current in the bench file."
)


def is_same_voltage(read_nv: int, other_nv: int) -> bool:
    return abs(read_nv - other_nv) < SAME_VOLTAGE * other_nv


class _Latest(NamedTuple):
    value: int
    taken_ns: int
    setting: list[int | None]  # of the rail, or of each LED


class Watched(Protocol):
    """What the watch needs of its bench."""

    file: BenchFile
    supply: Supply | None
    meters: Mapping[str, Meter]

    @property
    def vin_nv(self) -> int: ...

    def look(self) -> None: ...


class BoardWatch:
    """Holds each reading of a rail or a current to what the board can take.

    Its thread takes a round of the meters whenever nobody else has.
    """

    def __init__(self, bench: Watched, board: OpenBoard, cutout: Cutout) -> None:
        self._bench = bench
        self._board = board
        self._cutout = cutout
        self._supply = None if bench.supply is None or bench.supply.by_hand else bench.supply
        self._ldos = {ldo.name: ldo for ldo in board.chip.of_kind("ldo")}
        self._powered = False
        self._is_untouched = False  # the chip has lost its settings, and been sent nothing since
        self._charges_nv: dict[str, int] = {}  # the most that each rail's capacitor can hold
        self._seen_at_nv: dict[object, int] = {}  # the highest VIN, by role and what was on
        self._states: deque[tuple[int, ChipState]] = deque(maxlen=KEPT_STATES)  # from each time on
        self._silent_until_ns: dict[str, int] = {}
        self._judged_ns: dict[str, int] = {}
        self._latest: dict[str, _Latest] = {}
        self._round_ended_ns = 0
        self._in_round = threading.Lock()
        self._thread: threading.Thread | None = None
        self._closed = threading.Event()
        board.subscribe(self._keep_state)

    def power_up(self, was_on: bool) -> None:
        """Look at a board that has just been powered, and go on looking.

        One that `was_on` already may have been left lit.
        """
        if was_on:
            self._states.append((self._board.clock.now_ns(), self._board.known))
        # A person's supply may have been on all along, and a cable's TX can feed a chip that has
        # no supply. An adapter's pins are low or released by then, and cannot.
        self._is_untouched = not was_on and self._supply is not None and self._board.holds_low
        self._charges_nv = {}
        self._seen_at_nv = {}
        self._round_ended_ns = self._board.clock.now_ns()
        self._powered = True
        if self._thread is None and self._roles():
            self._thread = threading.Thread(target=self._serve, name="board watch", daemon=True)
            self._thread.start()
        self.look()

    def power_down(self) -> None:
        self._powered = False

    def close(self) -> None:
        self._powered = False
        self._closed.set()

    def look(self, but: Collection[str] = ()) -> None:
        """Read the meters if LEDs or a rail have first come on, VIN is higher, or it is time.

        `but` are roles that the caller is about to read itself.
        """
        if not self._is_watching:
            return
        roles = [role for role in self._roles() if role not in but]
        stressed = [role for role in roles if self._is_newly_stressed(role)]
        self._read_each(stressed)
        overdue = self._board.clock.now_ns() - self._round_ended_ns > OVERDUE_NS
        if overdue and not self._in_round.locked():
            self._take_round([role for role in roles if role not in stressed])

    def judge(self, role: str, reading: Reading | Move, began_ns: int) -> None:
        """Raise, with the board made safe, if a reading that was asked for then shows harm."""
        if reading is Move.SKIP or not self._is_watching or role not in self._roles():
            return
        self._judged_ns[role] = began_ns
        if isinstance(reading, Reading) and role not in (INPUT, SUPPLY):
            self._latest[role] = _Latest(reading.value, began_ns, self._setting(role))
        least = self._least(role, reading)
        if role in self._ldos:
            self._judge_rail(self._ldos[role], least)
        else:
            self._judge_current(role, least, began_ns)

    def output_readings(self) -> dict[str, int]:
        """By role, what the rails and the LEDs have just read, as they are set now.

        One that is off and reads so is left out.
        """
        since_ns = self._board.clock.now_ns() - FRESH_NS
        readings = {}
        for role, (value, taken_ns, setting) in self._latest.copy().items():
            is_true = self._is_watching and taken_ns > since_ns and setting == self._setting(role)
            is_live = abs(value) > (DEAD_RAIL_NV if role in self._ldos else DARK_NA)
            if is_true and (is_live or any(setting)):
                readings[role] = value
        return readings

    def _setting(self, role: str) -> list[int | None]:
        known = self._board.known
        return [known.ldo_nv(self._ldos[role])] if role in self._ldos else known.leds_na()

    def last_nv(self, role: str) -> int:
        """What a rail last read."""
        return self._charges_nv.get(role, 0)

    def stop_for(self, harm: Harm, cure: str) -> NoReturn:
        self._trip(HarmError(harm), cure)

    @property
    def _is_watching(self) -> bool:
        return self._powered and self._cutout.fault is None and not self._board.closed

    @property
    def _state(self) -> ChipState:
        """What the chip is set to, which just after power-up is known before the gate knows it."""
        known = self._board.known
        if self._is_untouched and not known.registers:
            return ChipState.after_reset(known.chip)
        return known

    def _roles(self) -> list[str]:
        """Of the meters that could show harm, and that read by themselves."""
        meters = self._bench.meters
        ranged = [role for role, meter in meters.items() if meter.full_scale]
        roles = [role for role in (LEDS, INPUT, *self._ldos) if role in ranged]
        if self._supply and INPUT not in roles:
            roles.append(SUPPLY)
        return roles

    def _serve(self) -> None:
        while not (self._closed.wait(ROUND_GAP_S) or self._board.closed):
            try:
                with self._in_round:
                    self._take_round(self._roles())
            except SupplyError as fault:
                self._cutout.on_fault(fault)

    def _is_newly_stressed(self, role: str) -> bool:
        """Whether this meter has yet to see what is on now, at so high a VIN. It is asked once."""
        state = self._state
        # An ammeter can make nothing of a rail's load.
        rails = self._ldos.values() if role in self._ldos else ()
        # Nor of any current while anything may have been set.
        is_judged = role in self._ldos or state.is_complete
        rails_on = (bool(state.ldo_nv(ldo)) for ldo in rails)
        outputs_on = (role, is_judged, any(state.leds_na()), *rails_on)
        if self._bench.vin_nv <= self._seen_at_nv.get(outputs_on, 0):
            return False
        self._seen_at_nv[outputs_on] = self._bench.vin_nv
        return True

    def _take_round(self, roles: Collection[str]) -> None:
        """A meter that a job has just read is left to it."""
        clock = self._board.clock
        for role in roles:
            if clock.now_ns() - self._judged_ns.get(role, 0) > JUST_READ_NS:
                self._read_each([role])
        self._round_ended_ns = clock.now_ns()

    def _read_each(self, roles: Collection[str]) -> None:
        for role in roles:
            began_ns = self._board.clock.now_ns()
            if self._is_watching and began_ns >= self._silent_until_ns.get(role, 0):
                self.judge(role, self._glance(role), began_ns)

    def _glance(self, role: str) -> Reading | Move:
        """A meter that fails ends only a job that needs it. The supply's faults are the guard's."""
        try:
            if role == SUPPLY and self._supply:
                return self._supply.amps("")
            meter = self._bench.meters.get(role)
            if meter is None:
                return Move.SKIP
            full_scale = meter.full_scale
            reading = meter.glance()
            # If a job has changed the range meanwhile, an overload tells of neither.
            return reading if meter.full_scale == full_scale else Move.SKIP
        except InstrumentError as error:
            is_news = role != SUPPLY and role not in self._silent_until_ns
            self._silent_until_ns[role] = self._board.clock.now_ns() + RETRY_NS
            if is_news and self._is_watching:
                with suppress(DeviceError, OSError):
                    self._board.note("warning", message=f"{role} is not being watched: {error}")
            return Move.SKIP

    def _least(self, role: str, reading: Reading | Move) -> Reading:
        """An overload is at least the meter's range."""
        if isinstance(reading, Reading):
            return reading
        meter = self._bench.meters.get(role)
        return Reading(meter.full_scale if meter and reading is Move.OVERLOAD else 0, 0)

    def _judge_rail(self, ldo: Control, reading: Reading) -> None:
        """A capacitor may hold what an earlier setting left, but it never rises by itself."""
        limit_nv = rail_limit_nv(self._board.limits, ldo)
        least_nv = reading.value - reading.doubt
        if least_nv <= LDO_MARGIN * limit_nv:
            self._charges_nv[ldo.name] = reading.value
            return
        charge_nv = self._charges_nv.get(ldo.name)
        if charge_nv is None and not is_same_voltage(reading.value, self._bench.vin_nv):
            charge_nv = round(LDO_MARGIN * highest_nv(ldo))
        if charge_nv is not None and least_nv <= charge_nv + CHARGE_DOUBT_NV:
            self._charges_nv[ldo.name] = min(charge_nv, reading.value)
            return
        self._refuse_crossed(ldo, reading)
        whose = "its limit" if self._board.limits.max_ldo_nv.get(ldo.name) else "its LDO's most"
        seen = (
            f"{ldo.label} reads {about(reading.value, 'V')}, above {whose} of "
            f"{format_quantity(limit_nv, 'V')}"
        )
        cure = f"Then look for a bridge from {ldo.label} to VIN, OUT or another rail."
        self.stop_for(Harm(ldo.label, ldo.name, reading.value, None, limit_nv, seen), cure)

    def _refuse_crossed(self, ldo: Control, reading: Reading) -> None:
        """Where another LDO's voltage is here and not on its own meter, the board may be sound."""
        for other in self._ldos.values():
            set_nv = self._board.known.ldo_nv(other) or 0
            if other.name not in self._roles() or not is_same_voltage(reading.value, set_nv):
                continue
            own = self._glance(other.name)
            if isinstance(own, Reading) and own.value < DEAD_RAIL_NV:
                volts = format_quantity(set_nv, "V")
                found = f"{other.label}'s {volts} shows on the {ldo.name} voltmeter."
                cure = "The two meters are swapped, or else the board's outputs are."
                self._trip(CrossedMetersError(found, found), cure)

    def _judge_current(self, role: str, reading: Reading, began_ns: int) -> None:
        since_ns = began_ns - (SUPPLY_LAG_NS if role == SUPPLY else METER_LAG_NS)
        most_na = self._exceeded_na(role, reading, since_ns)
        if most_na is None:
            return
        if reading.value > NEAR_LIMIT * self._bench.file.current_limit_na:
            self._leave_short_to_guard()
        if not self._is_confirmed(role, most_na, began_ns):
            return
        # Another thread may have raised the settings while the meters were read.
        self._board.catch_up(self._keep_state)
        most_na = self._exceeded_na(role, reading, since_ns)
        if most_na is None:
            return
        lead = "LEDs take" if role == LEDS else "board draws"
        overload = "over " if not reading.doubt else ""
        seen = (
            f"the {lead} {overload}{about(reading.value, 'A')} {self._setting_text()}, where the "
            f"most that a sound board could take is {about(most_na, 'A')}"
        )
        harm = Harm(CURRENT, LEDS if role == LEDS else INPUT, reading.value, None, most_na, seen)
        self.stop_for(harm, _CURRENT_CURE)

    def _leave_short_to_guard(self) -> None:
        """It names an over-current as that, and allows for the board's capacitors charging."""
        try:
            self._bench.look()
        except SupplyError:
            raise
        except DeviceError:  # a silent supply is no reason to leave the board as it is
            return

    def _is_confirmed(self, role: str, most_na: int, began_ns: int) -> bool:
        """One quick reading may be of a capacitor charging, and one meter may be miswired."""
        witness = self._witness(role)
        if witness == role and self._board.clock.now_ns() - began_ns > INRUSH_NS:
            return True
        again = self._least(witness, self._glance(witness))
        return again.value + again.doubt > most_na

    def _exceeded_na(self, role: str, reading: Reading, since_ns: int) -> int | None:
        """The most that the settings since then explain, or None if they explain this reading."""
        most_na = 0
        for state in self._states_since(since_ns):
            explained_na = self._most_na(role, state, since_ns)
            if explained_na is None or reading.value - reading.doubt <= explained_na:
                return None
            most_na = max(most_na, explained_na)
        return most_na

    def _most_na(self, role: str, state: ChipState, since_ns: int) -> int | None:
        if role == LEDS:
            return most_leds_na(state, self._board.limits, since_ns)
        return most_input_na(state, self._board.limits, since_ns, self._bench.file.fixture_na)

    def _witness(self, role: str) -> str:
        """An ammeter nearer the supply, which must carry that current too, or else the same one."""
        if role == LEDS and not may_pump(self._board.chip):  # they may have a supply of their own
            return role
        if role == LEDS and INPUT in self._roles():
            return INPUT
        return SUPPLY if self._supply else role

    def _setting_text(self) -> str:
        state = self._state
        if not state.is_complete:
            return "whatever is set"
        if not (enabled := state.code(state.chip.enable)):
            return "with no LED enabled"
        set_na = sum(filter(None, state.leds_na()))
        return f"with {about(set_na, 'A')} set on LED {format_leds(enabled)}"

    def _keep_state(self, event: Event) -> None:
        if event.after and event.after.is_complete:
            self._is_untouched = False
            self._states.append((round(event.time_s * SECOND), event.after))

    def _states_since(self, since_ns: int) -> Iterator[ChipState]:
        """The newest first."""
        yield self._state
        for began_ns, state in reversed(self._states.copy()):
            yield state
            if began_ns <= since_ns:
                return

    def _trip(self, fault: SupplyError, cure: str) -> NoReturn:
        try:
            self._cutout.trip(fault, cure)
        finally:
            if threading.current_thread() is not self._thread:
                self._cutout.note_raised()
            self._cutout.tell_news()
