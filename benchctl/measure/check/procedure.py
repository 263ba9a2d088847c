"""A bring-up from the bench's instruments, with nobody watching."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import takewhile
from typing import NamedTuple

from benchctl.base.errors import DeviceError, InputError, WireError
from benchctl.base.quantities import MILLI, about, format_quantity, with_uncertainty
from benchctl.bench.bench import OpenBench
from benchctl.bench.benchfile import LOWEST_UNSHIFTED_NV, BenchFile
from benchctl.bench.faults import MovedError, OverCurrentError, SupplyError
from benchctl.board.board import OpenBoard
from benchctl.chips.leds import format_leds, numbers
from benchctl.chips.model import Control
from benchctl.chips.state import ChipState, Codes
from benchctl.instruments.instrument import InstrumentError, Move, Reading
from benchctl.instruments.roles import INPUT, LEDS, SUPPLY
from benchctl.measure.check import hints
from benchctl.measure.check.outputs import judge_ldo
from benchctl.measure.check.record import PUMP, BringUpRecord, Check, CheckResult
from benchctl.measure.leads import chips_own
from benchctl.measure.led_step import LevelStep, choose_step, grouping_for, unlike, window
from benchctl.measure.procedure import TEXT_COLUMNS, Procedure, Progress
from benchctl.measure.pump import Draw, pump_state
from benchctl.measure.request import Request
from benchctl.measure.station import BackError, Station
from benchctl.measure.store.guarded_file import GuardedFile
from benchctl.measure.wiring import prove_wiring, refuse_crossed_voltmeters
from benchctl.profiles.model import Profile
from benchctl.profiles.player import settings_codes

BUS, IDLE, ENABLES = "bus", "idle", "enables"
MOST_IDLE_NA = 1 * MILLI  # ten times what these chips draw asleep
MISSING_LED = 0.6  # a bank that is off by so much of one LED's step has one too few, or too many
NO_STEP = "no step in the current"
UNSEEN = (
    "A current cannot show a shorted LED, two LEDs bridged or swapped, an LED's colour or "
    "brightness, or a missing capacitor. Look at the board for those."
)


def can_run(file: BenchFile) -> bool:
    return bool(file.supply or INPUT in file.meters or LEDS in file.meters)


class _Dim(NamedTuple):
    """The first half of a current step."""

    step: LevelStep
    level: Control
    codes: Codes  # of everything that the second half must find the same
    reading: Reading


class AutomaticBringUp(Procedure):
    """`found` holds the checks so far, however it ends. `fitted` is a mask of the LEDs to try."""

    resumable, failing = False, ("FAIL", "INCOMPLETE", "NO VERDICT")

    def __init__(
        self, profile: Profile, request: Request, simulated_chip: bool, fitted: int | None = None
    ) -> None:
        super().__init__(profile.chip, replace(request, board=profile.board), simulated_chip)
        if not can_run(self.file):
            raise InputError(
                "a check needs a current to read. Add a supply, or an input or leds meter, to the "
                "bench file."
            )
        codes, self.may_raise_ldos = settings_codes(profile), True
        ldos = [self.chip.controls[n] for n in codes if self.chip.controls[n].kind == "ldo"]
        on = [ldo for ldo in ldos if ldo.values[codes[ldo.name]] and codes.get(ldo.gate or "") != 0]
        self._rails = {ldo.name: codes[ldo.name] for ldo in on}  # in the profile's order
        fitted = self.section.limits.leds if fitted is None else fitted
        self._fitted = 2**self.chip.led_count - 1 if fitted is None else fitted
        simulated, leds = simulated_chip or self.file.simulated, format_leds(self._fitted)
        self.found = BringUpRecord(self.chip.name, self.section.serial, "", simulated, leds)
        self.record = GuardedFile(request.out, request.overwrite)
        self._resolution_na, self._unsettled, self._gap = 0, False, ""
        self._output = SUPPLY  # being checked
        self._dims: dict[str, _Dim] = {}  # by output
        self._steps: dict[str, Check] = {}  # of the LEDs and banks, before the bus is judged
        self._told: dict[str, Check] = {}
        self._idle: Reading | None = None  # the input current
        self._rises: dict[str, Reading] = {}  # of the steps, by output
        self._first_off_nv: dict[str, int] = {}  # by LDO, before any was raised
        self._stuck_na: dict[str, int] = {}  # by level: its step with no LED enabled

    def open(self, bench: OpenBench) -> None:
        self.bench, self.found.instruments = bench, bench.names
        # A meter that reads by itself comes before one that a person reads.
        roles = [(role, meter) for role in (LEDS, INPUT) if (meter := bench.instrument(role))]
        self._role, self._ammeter = min(roles, key=lambda pair: pair[1].by_hand)
        if self._ammeter.by_hand:  # of two such, the one in the VIN lead shows the idle current too
            self._role, self._ammeter = roles[-1]

    def run(self, station: Station) -> None:
        self._station, self.board = station, station.board
        self._check_supply()
        if self._reset():
            station.walk([*self._turns()], self._take, lambda _: False)
            # An LDO may be left out on purpose. An LED that went unjudged was not.
            leds = {self.chip.led_name(led) for led in numbers(self._fitted)}
            self.found.complete = leds.isdisjoint(self.found.unchecked) and not self._unsettled

    def take_fault(self, fault: InstrumentError) -> bool:
        if isinstance(fault, OverCurrentError):
            limit = f"under {format_quantity(self.file.current_limit_na, 'A')}"
            seen = "the supply went into current limit"
            self._add(Check(self._output, "on", seen, "fail", None, limit, str(fault)))
        elif isinstance(fault, SupplyError | MovedError) and self.begun:
            vin = format_quantity(self.bench.vin_nv, "V")
            self.found.add(Check(SUPPLY, vin, "it did not hold", "skipped", hint=str(fault)))
        return isinstance(fault, OverCurrentError)

    def finish(self) -> None:
        if self.begun:
            self.found.device = self.bench.board.description
            self.record.write(self.found.text())

    def conclude(self, board: OpenBoard) -> None:
        found = self.found
        fields = {"verdict": found.word, "complete": found.complete, **found.counts}
        board.note("verdict", **fields, message=found.summary())

    @property
    def begun(self) -> bool:
        return bool(self.found.checks)

    @property
    def judgement(self) -> BringUpRecord:
        return self.found

    def conclusion(self) -> list[str]:
        return [self.found.summary(), UNSEEN if self.found.complete else ""]

    def _turns(self) -> Iterator[Callable[[], None]]:
        """Each takes one reading and sets up all that it needs, so that a person can go back."""
        yield from (self._check_idle, self._check_enables)
        for led in numbers(self._fitted):
            yield from (partial(self._dim_led, led), partial(self._raise, self.chip.led_name(led)))
        yield self._compare_leds
        for bank in (level for level in self.chip.currents if not level.led):
            yield from (partial(self._dim_bank, bank), partial(self._raise, bank.name))
        yield from (self._tell_steps, self._check_pump)
        given = [self.chip.controls[name] for name in self._rails]
        for ldo in dict.fromkeys((*given, *self.chip.of_kind("ldo"))):
            yield partial(self._check_ldo, ldo)

    def _take(self, turn: Callable[[], None]) -> None:
        try:
            turn()
        except BackError:
            self.board.reset()
            self._first_off_nv = {}
            raise

    def _add(self, check: Check) -> None:
        self.found.add(check)
        self.finish()  # so that a signal loses nothing
        if self._told.get(check.output) != check:
            self._told[check.output] = check
            self.bench.board.note("bringup", **check._asdict())
            self.on_progress(Progress(check.text(TEXT_COLUMNS), check.output))

    def _check_supply(self) -> None:
        vin = format_quantity(self.bench.vin_nv, "V")
        if self.bench.supply is None:
            self._add(Check(SUPPLY, vin, "the bench has no supply", "skipped"))
        else:
            seen = ("on, and not in current limit", self.bench.protection)
            self._add(Check(SUPPLY, vin, "; ".join(filter(None, seen)), "pass"))

    def _reset(self) -> bool:
        self._output = BUS
        try:
            self.board.reset()
        except WireError as error:
            self._station.look()  # a chip with no supply cannot answer
            self._add(Check(BUS, "reset", "the wire failed", "fail", hint=str(error)))
            self.board.shut_down("its bus has failed.")  # writing off would only fail too
            return False
        return True

    def _read(self, role: str, question: str) -> Reading | None:
        limit_nv = self.section.limits.max_ldo_nv.get(role)  # an LDO far above it is not waited for
        reading = self._station.read(role, question, most=limit_nv and limit_nv * 11 // 10)
        if reading is Move.OVERLOAD:
            raise DeviceError(f"the {role} meter is overloaded. Check its range, leads and fuse.")
        self._gap = "it never settled" if reading is Move.UNSETTLED else "not read"
        self._unsettled |= reading is Move.UNSETTLED
        return reading if isinstance(reading, Reading) else None

    def _current(self, what: str) -> Reading | None:
        return self._read(self._role, f"{what}. What is the {self._role} current, in mA?")

    def _check_idle(self) -> None:
        self._output = IDLE
        readable = self._role == INPUT or self._station.reads_itself(INPUT)
        question = "All is off. What is the input current, in mA?"
        self._idle = self._read(INPUT, question) if readable else None
        if self._idle is None:
            self._add(Check(IDLE, "off", "the input current was not read", "skipped"))
            return
        # What a person typed for next to nothing says little of how fine their meter is.
        if self._role == INPUT and not self._ammeter.by_hand:
            self._resolution_na = self._idle.resolution
        reading = chips_own(self._idle, self.file.fixture_na)
        if reading.value + reading.doubt < -MOST_IDLE_NA:
            raise InstrumentError(
                f"the chip seems to draw {about(reading.value, 'A')}, which is impossible. Check "
                "the input ammeter's leads, and fixture_current."
            )
        most_na = MOST_IDLE_NA + reading.offset + reading.resolution
        measured, expected = about(reading.value, "A"), f"under {about(most_na, 'A')}"
        seen = f"draws {with_uncertainty(reading.value, reading.doubt, MILLI)} mA"
        if reading.value <= most_na:
            self._add(Check(IDLE, "off", seen, "pass", measured, expected))
        else:
            hint = hints.high_idle(self.chip)
            self._add(Check(IDLE, "off", seen, "fail", measured, expected, hint))

    def _check_enables(self) -> None:
        """An LED that is lit with no enable would add its step to the others', and hide theirs."""
        if self._ammeter.by_hand:
            return
        self._output, board, chip = ENABLES, self.board, self.chip
        levels = {level.name: level for level in map(self._level_of, numbers(self._fitted))}
        steps = {name: step for name, level in levels.items() if (step := self._step_of(level, 1))}

        def drawn_na(codes: Codes) -> int:
            board.change({name: level.choices[0] for name, level in levels.items()} | {**codes})
            reading = self._current("No LED is enabled")
            return reading.value if reading else 0

        if not steps:
            return
        dark_na = self._idle.value if self._idle and self._role == INPUT else 0
        least_na = min(step.rise_na for step in steps.values()) // 2 + 2 * self._resolution_na
        if drawn_na({name: step.high_code for name, step in steps.items()}) - dark_na > least_na:
            for name, step in steps.items():
                rise_na = drawn_na({name: step.high_code}) - drawn_na({name: step.low_code})
                self._stuck_na |= {name: rise_na} if rise_na > least_na else {}
        board.change({name: level.choices[0] for name, level in levels.items()})
        if self._stuck_na:
            seen = f"an LED takes {about(max(self._stuck_na.values()), 'A')} with none enabled"
            self._add(Check(ENABLES, "none", seen, "fail", hint=hints.stuck_enable(chip)))
        else:
            self._keep(Check(ENABLES, "none", "no LED lights unless it is enabled", "pass"))

    def _level_of(self, led: int) -> Control:
        return ChipState.after_reset(self.chip).bank_of(led) or self.chip.currents[0]

    def _step_of(self, level: Control, leds: int, codes: Codes | None = None) -> LevelStep | None:
        state, supply_na = self.board.known.with_codes(codes or {}), self.file.current_limit_na
        return choose_step(state, level, leds, self.board.limits, self._resolution_na, supply_na)

    def _sound(self) -> int:
        """A mask of the LEDs that have not failed."""
        checks = {led: self._steps[self.chip.led_name(led)] for led in numbers(self._fitted)}
        return sum(1 << led - 1 for led, check in checks.items() if check.verdict != "fail")

    def _compare_leds(self) -> None:
        names = map(self.chip.led_name, numbers(self._sound()))
        rises = {name: self._rises[name] for name in names if self._steps[name].verdict == "pass"}
        step_na = max((self._dims[name].step.rise_na for name in rises), default=0)
        for name, usual_na in unlike(self.chip, rises, step_na, self._role == INPUT).items():
            check = self._steps[name]
            seen = f"{check.seen}, and by {about(usual_na, 'A')} for the other LEDs"
            self._keep(self._with_hint(check._replace(seen=seen, verdict="fail", expected=None)))

    def _check_pump(self) -> None:
        """With every LED lit, VIN goes as low as it may, where the LEDs should need the pump."""
        chip, station, level = self.chip, self._station, self._level_of(1)
        if not (chip.supply and chip.supply.pump):
            return
        self._output, count, usual_nv = PUMP, self._fitted.bit_count(), self.bench.vin_nv
        lowest_nv = max(self.file.vin_range_nv(chip)[0], LOWEST_UNSHIFTED_NV)
        self.board.reset()
        step, ammeter = (
            self._step_of(level, count),
            INPUT if station.reads_itself(INPUT) else SUPPLY,
        )
        obstacles = {
            "it needs a supply that benchctl can set": not station.reads_itself(SUPPLY),
            "not tried, since an LED failed": self._sound() != self._fitted or bool(self._stuck_na),
            "the limits leave nothing to try": step is None or lowest_nv >= usual_nv,
        }
        if step is None or any(obstacles.values()):
            self._add(Check(PUMP, "off", next(filter(obstacles.get, obstacles)), "skipped"))
            return
        self.board.change({level.name: step.high_code, chip.enable.name: self._fitted})
        draws = []
        for vin_nv in (usual_nv, lowest_nv):
            station.set_vin(vin_nv)
            leds = self._read(LEDS, "") if station.reads_itself(LEDS) else None
            draws += [Draw(drawn, leds)] if (drawn := self._read(ammeter, "")) else []
        self._darken(level)
        station.set_vin(usual_nv)
        idle_na = self._idle.value if self._idle and ammeter == INPUT else self.file.fixture_na
        state, seen = (
            pump_state(count * step.high_na, idle_na, *draws)
            if len(draws) == 2
            else ("unclear", "it never settled")
        )
        results: dict[str, CheckResult] = {"pumping": "pass", "failing": "fail"}
        setting, hint = (
            f"VIN {format_quantity(lowest_nv, 'V')}",
            hints.dead_pump(chip) if state == "failing" else None,
        )
        self._add(
            Check(PUMP, setting, f"at {setting}, {seen}", results.get(state, "skipped"), hint=hint)
        )

    def _dim_led(self, led: int) -> None:
        self._dim(self.chip.led_name(led), self._level_of(led), 1 << led - 1, {})

    def _dim_bank(self, bank: Control) -> None:
        """With all the sound LEDs lit, and the grouping that gives the bank the fewest of them."""
        self._dims.pop(bank.name, None)
        if not self._stuck_na and (found := grouping_for(self.chip, bank, self._sound())):
            self._dim(bank.name, bank, *found, also_lit=self._sound())

    def _dim(self, output: str, level: Control, leds: int, codes: Codes, also_lit: int = 0) -> None:
        self._output, board, enable = output, self.board, self.chip.enable.name
        self._dims.pop(output, None)
        if (step := self._step_of(level, leds.bit_count(), codes)) is None:
            self._keep(Check(output, "off", "the limits leave no step to measure", "skipped"))
            return
        board.change({**codes, level.name: step.low_code, enable: leds | also_lit})
        if reading := self._current(f"{output} is dim"):
            self._dims[output] = _Dim(step, level, board.known.codes(), reading)
        else:
            self._darken(level)
            self._keep(Check(output, format_quantity(step.high_na, "A"), self._gap, "skipped"))

    def _raise(self, output: str) -> None:
        """The second half of a current step, if the first was read."""
        if (dim := self._dims.get(output)) is None:
            return
        self._output, setting = output, format_quantity(dim.step.high_na, "A")
        present = self.board.known.codes()
        undone = {name: code for name, code in dim.codes.items() if code != present[name]}
        self.board.change({**undone, dim.level.name: dim.step.high_code})
        after = self._current(f"{output} is at {setting}")
        self._darken(dim.level)
        if after is None:
            self._keep(Check(output, setting, self._gap, "skipped"))
        else:
            self._keep(self._with_hint(self._judge_step(output, dim, after)))

    def _darken(self, level: Control) -> None:
        self.board.change({self.chip.enable.name: 0, level.name: level.choices[0]})

    def _keep(self, check: Check) -> None:
        """It is told only once it is known whether the bus is to blame."""
        self._steps[check.output] = check
        self.found.add(check)
        self.finish()
        self.on_progress(Progress(place=check.output))

    def _with_hint(self, check: Check) -> Check:
        if check.verdict != "fail" or check.hint:
            return check
        chip = self.chip
        if check.output in chip.controls:
            return check._replace(hint=hints.dead_bank(chip, chip.controls[check.output]))
        led = int(check.output.removeprefix(chip.led_prefix))
        if check.seen == NO_STEP and self._stuck_na:
            return check._replace(hint=f"It is stuck on, or else open. {hints.open_led(chip, led)}")
        hint = hints.open_led if check.seen == NO_STEP else hints.wrong_current
        return check._replace(hint=hint(chip, led))

    def _tell_steps(self) -> None:
        checks = list(self._steps.values())
        if any(check.verdict == "fail" for check in checks) and not self._stuck_na:
            self._prove_wiring()
        bus = self._judge_bus([check for check in checks if check.output != ENABLES])
        self._add(bus)
        for check in checks:
            if bus.verdict == "fail":
                check = check._replace(verdict="skipped", hint=None)
            self._add(check)

    def _prove_wiring(self) -> None:
        """Before the board is blamed. If the bench is at fault, the record keeps no failure."""
        try:
            prove_wiring(self._station, self._fitted)
        except OverCurrentError:
            raise
        except InstrumentError:
            for check in self._steps.values():
                self.found.add(check._replace(verdict="skipped", hint=None))
            raise

    def _judge_step(self, output: str, dim: _Dim, after: Reading) -> Check:
        step, before = dim.step, dim.reading
        setting = format_quantity(step.high_na, "A")
        resolution_na = max(before.resolution, after.resolution)
        passing = window(self.chip, step, resolution_na, self._role == INPUT)
        rise_na = after.value - before.value - self._stuck_na.get(dim.level.name, 0)
        self._rises[output] = Reading(rise_na, before.resolution + after.resolution)
        expected = f"{about(max(passing.low_na, 0), 'A')} to {about(passing.high_na, 'A')}"
        check = Check(output, setting, "", "fail", about(rise_na, "A"), expected)
        if not passing.resolvable:
            seen = f"the step is too small for an ammeter that resolves {about(resolution_na, 'A')}"
            return check._replace(seen=seen, verdict="skipped")
        if abs(rise_na) <= max(passing.dark_na, step.rise_na // 10):
            return check._replace(seen=NO_STEP)
        if rise_na < 0:
            raise InstrumentError(f"the {self._role} ammeter reads backwards. Swap its leads.")
        shown = with_uncertainty(rise_na, before.resolution + after.doubt - before.offset, MILLI)
        verdict: CheckResult = "pass" if passing.low_na <= rise_na <= passing.high_na else "fail"
        seen, alone_na = f"the current rose by {shown} mA", self._alone_na(dim)
        if len(alone_na) > 1 and abs(rise_na - sum(alone_na)) > min(alone_na) * MISSING_LED:
            seen, verdict = f"{seen}, but by {about(sum(alone_na), 'A')} one LED at a time", "fail"
        return check._replace(seen=seen, verdict=verdict)

    def _alone_na(self, dim: _Dim) -> list[int]:
        """What each LED of a bank rose by alone, where the pump does not scale that."""
        lit = ChipState.after_reset(self.chip).with_codes(dim.codes).lit(dim.level)
        names = [self.chip.led_name(led) for led in numbers(lit)]
        alike = [
            n
            for n in names
            if n in self._dims and n in self._rises and self._dims[n].step[:2] == dim.step[:2]
        ]
        return (
            [self._rises[n].value for n in alike] if self._role == LEDS and alike == names else []
        )

    def _judge_bus(self, checks: list[Check]) -> Check:
        judged = [check for check in checks if check.verdict != "skipped"]
        if self._stuck_na or any(check.seen != NO_STEP for check in judged):
            return Check(BUS, "writes", "the chip answers", "pass")
        if judged:
            hint = hints.no_led_answers(self.chip)
            return Check(BUS, "writes", "no LED answers", "fail", hint=hint)
        return Check(BUS, "writes", "no step could be measured", "skipped")

    def ldo_voltages(self) -> list[tuple[str, int]]:
        """The label and voltage of each LDO that a run would raise, in order."""
        ldos = [self.chip.controls[name] for name in self._rails if name in self.file.meters]
        return [(ldo.label, ldo.values[self._rails[ldo.name]] or 0) for ldo in ldos]

    def _check_ldo(self, ldo: Control) -> None:
        code, supply = self._rails.get(ldo.name), self.chip.supply
        nominal_nv = 0 if code is None else ldo.values[code] or 0
        too_low = bool(supply and nominal_nv + supply.dropout_nv > self.bench.vin_nv)
        obstacles = {
            "the profile gives it no voltage": not nominal_nv,
            "it has no voltmeter": ldo.name not in self.bench.meters,
            "its voltage was not confirmed": not self.may_raise_ldos,
            # A garbled frame could put any voltage on it.
            "not raised, since the bus failed": self._told[BUS].verdict == "fail",
            f"VIN is too low for {format_quantity(nominal_nv, 'V')}": too_low,
        }
        if why := next((why for why, stands in obstacles.items() if stands), ""):
            self._add(Check(ldo.label, "off", why, "skipped"))
        else:
            self._add(self._try_ldo(ldo, code or 0, nominal_nv))

    def _off_nv(self, ldo: Control) -> int:
        """What an LDO that is off reads, which may be its capacitor's. Nobody is asked for it."""
        if len(self._rails) < 2 or not self._station.reads_itself(ldo.name):
            return 0
        reading = self._station.read(ldo.name, most=0)
        return reading.value if isinstance(reading, Reading) else 0

    def _try_ldo(self, ldo: Control, code: int, nominal_nv: int) -> Check:
        self._output, volts = ldo.label, format_quantity(nominal_nv, "V")
        if not self._first_off_nv:
            self._first_off_nv = {n: self._off_nv(self.chip.controls[n]) for n in self._rails}
        # In the profile's order, each staying on, since a board may need its rails in order.
        for name, earlier in takewhile(lambda rail: rail[0] != ldo.name, self._rails.items()):
            check = self._told[self.chip.controls[name].label]
            if check.verdict != "fail" and check.setting != "off":
                self.board.change({name: earlier})
        if (fed_nv := self._off_nv(ldo)) - self._first_off_nv[ldo.name] > nominal_nv / 2:
            seen = f"it rose to {about(fed_nv, 'V')} with the LDOs before it"
            return Check(ldo.label, "off", seen, "fail", hint=hints.bridged_ldo(self.chip, ldo))
        self.board.change({ldo.name: code})
        reading = self._read(ldo.name, f"{ldo.label} is set to {volts}. What does it read, in V?")
        if reading is None:
            return Check(ldo.label, volts, self._gap, "skipped")
        if reading.value < -nominal_nv / 2 and not self._station.by_hand(ldo.name):
            raise InstrumentError(f"the {ldo.name} voltmeter reads backwards. Swap its leads.")
        refuse_crossed_voltmeters(self._station, ldo.name, nominal_nv, reading)
        check = judge_ldo(self.chip, self.section, ldo, nominal_nv, reading.value, reading.doubt)
        if check.verdict == "fail":
            self.board.change({ldo.name: ldo.off_code or 0})
        return check
