"""A bring-up from the bench's instruments, with nobody watching."""

from collections.abc import Callable

from benchctl.base.errors import DeviceError, InputError, InterruptError, WireError
from benchctl.base.quantities import MILLI, about, format_quantity
from benchctl.bench.bench import OpenBench, OverCurrentError
from benchctl.bench.benchfile import BenchFile
from benchctl.board.board import OpenBoard
from benchctl.bringup import hints
from benchctl.bringup.checks import judge_ldo
from benchctl.bringup.record import BringUpRecord, Check
from benchctl.bringup.steps import choose_step, window
from benchctl.chips.leds import format_leds, numbers
from benchctl.chips.model import Chip, Control
from benchctl.chips.state import ChipState, Codes
from benchctl.instruments.instrument import Move, Reading
from benchctl.instruments.roles import INPUT, LEDS, SUPPLY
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


def check_can_run(file: BenchFile) -> None:
    if not can_run(file):
        raise InputError(
            "a check needs a current to read. Add a supply, or an input or leds meter, to the "
            "bench file."
        )


class AutomaticBringUp:
    """`record` holds what was found so far, however `run` ends."""

    def __init__(
        self,
        board: OpenBoard,
        bench: OpenBench,
        profile: Profile,
        serial: str,
        fitted: int | None = None,
    ) -> None:
        self.board, self.bench, self.chip = board.task(), bench, board.chip
        self._profile = profile
        self.may_raise_ldos = True
        fitted = board.limits.leds if fitted is None else fitted
        self._fitted = 2**self.chip.led_count - 1 if fitted is None else fitted
        simulated = board.simulated or bench.simulated
        self.record = BringUpRecord(
            self.chip.name, serial, board.description, simulated, format_leds(self._fitted)
        )
        self.record.instruments = bench.names
        self.on_check: Callable[[Check], None] = lambda _: None
        # A meter that reads by itself comes before one that a person reads.
        roles = [(role, meter) for role in (INPUT, LEDS) if (meter := bench.instrument(role))]
        self._role, self._ammeter = min(roles, key=lambda pair: pair[1].by_hand)
        self._resolution_na = 0
        self._output = SUPPLY  # being checked

    def run(self, power_up: Callable[[], None]) -> None:
        """Blocks. The caller turns the outputs off afterwards, however this ends."""
        try:
            power_up()
            self._check_supply()
            if self._reset():
                self._check_idle()
                self._check_leds()
                self._check_ldos()
                self._finish()
        except OverCurrentError as error:
            limit = f"under {format_quantity(self.bench.file.current_limit_na, 'A')}"
            seen = "the supply went into current limit"
            self._add(Check(self._output, "on", seen, "fail", None, limit, str(error)))

    def _add(self, check: Check) -> None:
        self.record.add(check)
        self.on_check(check)

    def _finish(self) -> None:
        """An LDO may be left out on purpose. An LED that went unjudged was not."""
        leds = [_led_name(self.chip, led) for led in numbers(self._fitted)]
        unjudged = [c for c in self.record.checks if c.output in leds and c.verdict == "skipped"]
        self.record.complete = not unjudged

    def _check_supply(self) -> None:
        vin = format_quantity(self.bench.vin_nv, "V")
        if self.bench.supply is None:
            self._add(Check(SUPPLY, vin, "the bench has no supply", "skipped"))
        else:
            self._add(Check(SUPPLY, vin, "on, and not in current limit", "pass"))

    def _reset(self) -> bool:
        self._output = BUS
        try:
            self.board.reset()
        except WireError as error:
            self._add(Check(BUS, "reset", "the wire failed", "fail", hint=str(error)))
            self.board.shut_down("its bus has failed.")  # writing off would only fail too
            return False
        return True

    def _read(self, role: str, question: str) -> Reading | None:
        self.bench.settle(self.board, role)
        reading = self.bench.read(role, question)
        if reading is Move.STOP:
            raise InterruptError("stopped at a question.")
        self.board.check()  # the outputs were still as set when it was read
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

    def _check_leds(self) -> None:
        """The LEDs are told only once it is known whether the bus is to blame."""
        defaults, checks = ChipState.after_reset(self.chip), {}
        for led in numbers(self._fitted):
            level = defaults.bank_of(led) or self.chip.currents[0]
            checks[led] = self._step(_led_name(self.chip, led), level, 1 << led - 1, {})
            if checks[led].verdict == "fail":
                own = hints.open_led(self.chip, led)
                dark = checks[led].seen == NO_STEP
                hint = checks[led].hint or (own if dark else hints.wrong_current(self.chip, led))
                checks[led] = checks[led]._replace(hint=hint)
            self.record.add(checks[led])
        sound = sum(1 << led - 1 for led, check in checks.items() if check.verdict != "fail")
        banks = self._check_banks(sound)
        bus = self._judge_bus([*checks.values(), *banks])
        self._add(bus)
        for check in (*checks.values(), *banks):
            if bus.verdict == "fail":
                check = check._replace(verdict="skipped", hint=None)
            self._add(check)

    def _check_banks(self, sound: int) -> list[Check]:
        """With all the sound LEDs lit, and the grouping that gives the bank the fewest of them."""
        chip, checks = self.chip, []
        defaults = ChipState.after_reset(chip)
        groupings = [{chip.banks.name: code} for code in chip.banks.choices] if chip.banks else [{}]
        for bank in chip.currents:
            members = [defaults.with_codes(g).members(bank) & sound for g in groupings]
            usable = [pair for pair in zip(members, groupings, strict=True) if pair[0]]
            if usable and not bank.led:
                leds, grouping = min(usable, key=lambda pair: pair[0].bit_count())
                check = self._step(bank.name, bank, leds, grouping, also_lit=sound)
                if check.verdict == "fail" and not check.hint:
                    check = check._replace(hint=hints.dead_bank(chip, bank))
                checks.append(check)
                self.record.add(check)
        return checks

    def _step(
        self, output: str, level: Control, leds: int, codes: Codes, also_lit: int = 0
    ) -> Check:
        self._output, board, enable = output, self.board, self.chip.enable.name
        state, supply_na = board.known.with_codes(codes), self.bench.file.current_limit_na
        step = choose_step(
            state, level, leds.bit_count(), board.limits, self._resolution_na, supply_na
        )
        if step is None:
            return Check(output, "off", "the limits leave no step to measure", "skipped")
        setting = format_quantity(step.high_na, "A")
        board.change({**codes, level.name: step.low_code, enable: leds | also_lit})
        before = self._current(f"{output} is dim")
        board.change({level.name: step.high_code})
        after = before and self._current(f"{output} is at {setting}")
        board.change({enable: 0, level.name: level.choices[0]})
        if not (before and after):
            return Check(output, setting, "not read", "skipped")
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
        check = check._replace(seen=f"the current rose by {check.measured}")
        return (
            check._replace(verdict="pass")
            if passing.low_na <= rise_na <= passing.high_na
            else check
        )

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
        given = self._given_ldos().items()
        measured = [(ldo, code) for ldo, code in given if ldo in self.bench.meters]
        controls = self.chip.controls
        return [(controls[ldo].label, controls[ldo].values[code] or 0) for ldo, code in measured]

    def _given_ldos(self) -> dict[str, int]:
        """The codes of those that the profile switches on."""
        codes = settings_codes(self._profile)
        ldos = [self.chip.controls[name] for name in codes]
        return {
            ldo.name: codes[ldo.name]
            for ldo in ldos
            if ldo.kind == "ldo" and ldo.values[codes[ldo.name]] and codes.get(ldo.gate or "") != 0
        }

    def _check_ldos(self) -> None:
        """In the profile's order, each staying on, since a board may need its rails in order."""
        chip, codes = self.chip, self._given_ldos()
        given = [chip.controls[name] for name in codes]
        blocked = any(check.output == BUS for check in self.record.failures)
        for ldo in dict.fromkeys((*given, *chip.of_kind("ldo"))):
            nominal_nv = ldo.values[codes[ldo.name]] if ldo in given else None
            if not nominal_nv:
                self._add(Check(ldo.label, "off", "the profile gives it no voltage", "skipped"))
            elif ldo.name not in self.bench.meters:
                self._add(Check(ldo.label, "off", "it has no voltmeter", "skipped"))
            elif not self.may_raise_ldos:
                self._add(Check(ldo.label, "off", "its voltage was not confirmed", "skipped"))
            elif blocked:  # a garbled frame could put any voltage on it
                self._add(Check(ldo.label, "off", "not raised, since the bus failed", "skipped"))
            else:
                self._add(self._try_ldo(ldo, codes[ldo.name], nominal_nv))

    def _try_ldo(self, ldo: Control, code: int, nominal_nv: int) -> Check:
        self._output, volts = ldo.label, format_quantity(nominal_nv, "V")
        if self.chip.supply and nominal_nv + self.chip.supply.dropout_nv > self.bench.vin_nv:
            return Check(ldo.label, "off", f"VIN is too low for {volts}", "skipped")
        self.board.change({ldo.name: code})
        reading = self._read(ldo.name, f"{ldo.label} is set to {volts}. What does it read, in V?")
        if reading is None:
            return Check(ldo.label, volts, "not read", "skipped")
        check = judge_ldo(self.chip, self._profile.board, ldo, nominal_nv, reading.value)
        if check.verdict == "fail":
            self.board.change({ldo.name: ldo.off_code or 0})
        return check


def _led_name(chip: Chip, led: int) -> str:
    return f"{chip.led_prefix}{led}"
