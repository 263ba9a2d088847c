"""A bring-up from the bench's instruments, with nobody watching."""

from dataclasses import replace
from functools import partial

from benchctl.base.errors import InputError, WireError
from benchctl.base.quantities import format_quantity
from benchctl.bench.bench import OpenBench
from benchctl.bench.benchfile import BenchFile
from benchctl.bench.faults import MovedError, OverCurrentError, SupplyError
from benchctl.board.board import OpenBoard
from benchctl.chips.leds import format_leds, numbers
from benchctl.instruments.instrument import InstrumentError
from benchctl.instruments.roles import INPUT, LEDS, SUPPLY
from benchctl.measure.check.checklist import BUS, Checklist, Turn
from benchctl.measure.check.leds import LedChecks
from benchctl.measure.check.pump_check import check_pump
from benchctl.measure.check.rails import RailChecks, rails_of
from benchctl.measure.check.record import BringUpRecord, Check
from benchctl.measure.procedure import TEXT_COLUMNS, Procedure, Progress
from benchctl.measure.request import Request
from benchctl.measure.station import BackError, Station
from benchctl.measure.store.guarded_file import GuardedFile
from benchctl.profiles.model import Profile

UNSEEN = (
    "A current cannot show a shorted LED, two LEDs bridged or swapped, an LED's colour or "
    "brightness, or a missing capacitor. Look at the board for those."
)


def can_run(file: BenchFile) -> bool:
    return bool(file.supply or INPUT in file.meters or LEDS in file.meters)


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
        self._rails, self.may_raise_ldos = rails_of(profile), True
        fitted = self.section.limits.leds if fitted is None else fitted
        self._fitted = 2**self.chip.led_count - 1 if fitted is None else fitted
        simulated, leds = simulated_chip or self.file.simulated, format_leds(self._fitted)
        self.found = BringUpRecord(self.chip.name, self.section.serial, "", simulated, leds)
        self.record = GuardedFile(request.out, request.overwrite)
        self._list = Checklist(self.found, self._save_and_tell)

    def ldo_voltages(self) -> list[tuple[str, int]]:
        """The label and voltage of each LDO that a run would raise, in order."""
        ldos = [self.chip.controls[name] for name in self._rails if name in self.file.meters]
        return [(ldo.label, ldo.values[self._rails[ldo.name]] or 0) for ldo in ldos]

    def open(self, bench: OpenBench) -> None:
        self.bench, self.found.instruments = bench, bench.names

    def run(self, station: Station) -> None:
        self._check_supply()
        if not self._reset(station):
            return
        leds = LedChecks(station, self._list, self._fitted)
        rails = RailChecks(station, self._list, self.section, self._rails, self.may_raise_ldos)
        turns = [*leds.turns()]
        if self.chip.supply and self.chip.supply.pump:
            turns.append(partial(check_pump, station, self._list, leds, self._fitted))

        def take(turn: Turn) -> None:
            try:
                turn()
            except BackError:
                station.board.reset()
                rails.forget_charges()
                raise

        station.walk([*turns, *rails.turns()], take, lambda _: False)
        # An LDO may be left out on purpose. An LED that went unjudged was not.
        names = {self.chip.led_name(led) for led in numbers(self._fitted)}
        self.found.complete = names.isdisjoint(self.found.unchecked) and not self._list.unsettled

    def take_fault(self, fault: InstrumentError) -> bool:
        if isinstance(fault, OverCurrentError):
            limit = f"under {format_quantity(self.file.current_limit_na, 'A')}"
            seen = "the supply went into current limit"
            self._list.add(Check(self._list.output, "on", seen, "fail", None, limit, str(fault)))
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

    def _save_and_tell(self, check: Check, tell: bool) -> None:
        self.finish()  # so that a signal loses nothing
        if tell:
            self.bench.board.note("bringup", **check._asdict())
        self.on_progress(Progress(check.text(TEXT_COLUMNS) if tell else "", check.output))

    def _check_supply(self) -> None:
        vin = format_quantity(self.bench.vin_nv, "V")
        if self.bench.supply is None:
            self._list.add(Check(SUPPLY, vin, "the bench has no supply", "skipped"))
        else:
            seen = ("on, and not in current limit", self.bench.protection)
            self._list.add(Check(SUPPLY, vin, "; ".join(filter(None, seen)), "pass"))

    def _reset(self, station: Station) -> bool:
        self._list.output = BUS
        try:
            station.board.reset()
        except WireError as error:
            station.look()  # a chip with no supply cannot answer
            self._list.add(Check(BUS, "reset", "the wire failed", "fail", hint=str(error)))
            station.board.shut_down("its bus has failed.")  # writing off would only fail too
            return False
        return True
