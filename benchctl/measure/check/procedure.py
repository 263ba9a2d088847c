"""A bring-up from the bench's instruments, with nobody watching."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import takewhile
from typing import NamedTuple

from benchctl.base.errors import DeviceError, InputError, WireError
from benchctl.base.quantities import MILLI, about, format_quantity
from benchctl.bench.bench import OpenBench
from benchctl.bench.benchfile import BenchFile
from benchctl.bench.faults import MovedError, OverCurrentError, SupplyError
from benchctl.board.board import OpenBoard
from benchctl.chips.leds import format_leds, numbers
from benchctl.chips.model import Control
from benchctl.chips.state import ChipState, Codes
from benchctl.instruments.instrument import InstrumentError, Move, Reading
from benchctl.instruments.roles import INPUT, LEDS, SUPPLY
from benchctl.measure.check import hints
from benchctl.measure.check.outputs import judge_ldo
from benchctl.measure.check.record import BringUpRecord, Check, CheckResult
from benchctl.measure.led_step import LevelStep, choose_step, window
from benchctl.measure.procedure import TEXT_COLUMNS, Procedure, Progress
from benchctl.measure.request import Request
from benchctl.measure.station import BackError, Station
from benchctl.measure.store.guarded_file import GuardedFile
from benchctl.profiles.model import Profile
from benchctl.profiles.player import settings_codes

BUS, IDLE = "bus", "idle"
MOST_IDLE_NA = 1 * MILLI  # ten times what these chips draw asleep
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
        self._resolution_na = 0
        self._output = SUPPLY  # being checked
        self._dims: dict[str, _Dim] = {}  # by output
        self._steps: dict[str, Check] = {}  # of the LEDs and banks, before the bus is judged
        self._told: dict[str, Check] = {}

    def open(self, bench: OpenBench) -> None:
        self.bench, self.found.instruments = bench, bench.names
        # A meter that reads by itself comes before one that a person reads.
        roles = [(role, meter) for role in (INPUT, LEDS) if (meter := bench.instrument(role))]
        self._role, self._ammeter = min(roles, key=lambda pair: pair[1].by_hand)

    def run(self, station: Station) -> None:
        self._station, self.board = station, station.board
        self._check_supply()
        if self._reset():
            station.walk([*self._turns()], self._take, lambda _: False)
            # An LDO may be left out on purpose. An LED that went unjudged was not.
            leds = {self.chip.led_name(led) for led in numbers(self._fitted)}
            self.found.complete = leds.isdisjoint(self.found.unchecked)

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
        yield self._check_idle
        for led in numbers(self._fitted):
            yield from (partial(self._dim_led, led), partial(self._raise, self.chip.led_name(led)))
        for bank in (level for level in self.chip.currents if not level.led):
            yield from (partial(self._dim_bank, bank), partial(self._raise, bank.name))
        yield self._tell_steps
        given = [self.chip.controls[name] for name in self._rails]
        for ldo in dict.fromkeys((*given, *self.chip.of_kind("ldo"))):
            yield partial(self._check_ldo, ldo)

    def _take(self, turn: Callable[[], None]) -> None:
        try:
            turn()
        except BackError:
            self.board.reset()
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
        reading = self._station.read(role, question)
        if reading is Move.OVERLOAD:
            raise DeviceError(f"the {role} meter is overloaded. Check its range, leads and fuse.")
        return reading if isinstance(reading, Reading) else None

    def _current(self, what: str) -> Reading | None:
        return self._read(self._role, f"{what}. What is the {self._role} current, in mA?")

    def _check_idle(self) -> None:
        self._output = IDLE
        reading = self._current("All is off")
        if reading is None or self._role != INPUT:
            self._add(Check(IDLE, "off", "the input current was not read", "skipped"))
            return
        # What a person typed for next to nothing says little of how fine their meter is.
        self._resolution_na = 0 if self._ammeter.by_hand else reading.resolution
        most_na = MOST_IDLE_NA + reading.offset + reading.resolution
        measured, expected = about(reading.value, "A"), f"under {about(most_na, 'A')}"
        if reading.value <= most_na:
            self._add(Check(IDLE, "off", f"draws {measured}", "pass", measured, expected))
        else:
            hint = hints.high_idle(self.chip)
            self._add(Check(IDLE, "off", f"draws {measured}", "fail", measured, expected, hint))

    def _dim_led(self, led: int) -> None:
        level = ChipState.after_reset(self.chip).bank_of(led) or self.chip.currents[0]
        self._dim(self.chip.led_name(led), level, 1 << led - 1, {})

    def _dim_bank(self, bank: Control) -> None:
        """With all the sound LEDs lit, and the grouping that gives the bank the fewest of them."""
        chip, defaults = self.chip, ChipState.after_reset(self.chip)
        leds = {led: self._steps[chip.led_name(led)] for led in numbers(self._fitted)}
        sound = sum(1 << led - 1 for led, check in leds.items() if check.verdict != "fail")
        groupings = [{chip.banks.name: code} for code in chip.banks.choices] if chip.banks else [{}]
        members = [defaults.with_codes(g).members(bank) & sound for g in groupings]
        self._dims.pop(bank.name, None)
        if usable := [pair for pair in zip(members, groupings, strict=True) if pair[0]]:
            fewest, grouping = min(usable, key=lambda pair: pair[0].bit_count())
            self._dim(bank.name, bank, fewest, grouping, also_lit=sound)

    def _dim(self, output: str, level: Control, leds: int, codes: Codes, also_lit: int = 0) -> None:
        self._output, board, enable = output, self.board, self.chip.enable.name
        self._dims.pop(output, None)
        state, supply_na = board.known.with_codes(codes), self.bench.file.current_limit_na
        step = choose_step(
            state, level, leds.bit_count(), board.limits, self._resolution_na, supply_na
        )
        if step is None:
            self._keep(Check(output, "off", "the limits leave no step to measure", "skipped"))
            return
        board.change({**codes, level.name: step.low_code, enable: leds | also_lit})
        if reading := self._current(f"{output} is dim"):
            self._dims[output] = _Dim(step, level, board.known.codes(), reading)
        else:
            self._darken(level)
            self._keep(Check(output, format_quantity(step.high_na, "A"), "not read", "skipped"))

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
            self._keep(Check(output, setting, "not read", "skipped"))
        else:
            self._keep(self._with_hint(self._judge_step(output, dim.step, dim.reading, after)))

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
        hint = hints.open_led if check.seen == NO_STEP else hints.wrong_current
        return check._replace(hint=hint(chip, led))

    def _tell_steps(self) -> None:
        checks = list(self._steps.values())
        bus = self._judge_bus(checks)
        self._add(bus)
        for check in checks:
            if bus.verdict == "fail":
                check = check._replace(verdict="skipped", hint=None)
            self._add(check)

    def _judge_step(self, output: str, step: LevelStep, before: Reading, after: Reading) -> Check:
        setting = format_quantity(step.high_na, "A")
        resolution_na = max(before.resolution, after.resolution)
        passing = window(self.chip, step, resolution_na, self._role == INPUT)
        rise_na = after.value - before.value
        expected = f"{about(max(passing.low_na, 0), 'A')} to {about(passing.high_na, 'A')}"
        check = Check(output, setting, "", "fail", about(rise_na, "A"), expected)
        if not passing.resolvable:
            seen = f"the step is too small for an ammeter that resolves {about(resolution_na, 'A')}"
            return check._replace(seen=seen, verdict="skipped")
        if abs(rise_na) <= passing.dark_na:
            return check._replace(seen=NO_STEP)
        if rise_na < 0:
            return check._replace(seen="the current fell", hint="Swap the ammeter's leads.")
        verdict: CheckResult = "pass" if passing.low_na <= rise_na <= passing.high_na else "fail"
        return check._replace(seen=f"the current rose by {check.measured}", verdict=verdict)

    def _judge_bus(self, checks: list[Check]) -> Check:
        judged = [check for check in checks if check.verdict != "skipped"]
        if any(check.seen != NO_STEP for check in judged):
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

    def _try_ldo(self, ldo: Control, code: int, nominal_nv: int) -> Check:
        self._output, volts = ldo.label, format_quantity(nominal_nv, "V")
        # In the profile's order, each staying on, since a board may need its rails in order.
        for name, earlier in takewhile(lambda rail: rail[0] != ldo.name, self._rails.items()):
            check = self._told[self.chip.controls[name].label]
            if check.verdict != "fail" and check.setting != "off":
                self.board.change({name: earlier})
        self.board.change({ldo.name: code})
        reading = self._read(ldo.name, f"{ldo.label} is set to {volts}. What does it read, in V?")
        if reading is None:
            return Check(ldo.label, volts, "not read", "skipped")
        check = judge_ldo(self.chip, self.section, ldo, nominal_nv, reading.value)
        if check.verdict == "fail":
            self.board.change({ldo.name: ldo.off_code or 0})
        return check
