"""The job of bringing up one board."""

from dataclasses import replace
from pathlib import Path

from benchctl.base.errors import InputError
from benchctl.base.quantities import format_quantity
from benchctl.base.text import count
from benchctl.chips.leds import mask_of, numbers, parse_leds
from benchctl.chips.state import ChipState
from benchctl.chips.values import describe
from benchctl.measure.check.procedure import BringUp, can_run
from benchctl.measure.check.rails import rails_of
from benchctl.measure.check.record_reader import read_record
from benchctl.measure.request import OptionError, Request
from benchctl.tui.jobs.job import SERIAL, Job
from benchctl.tui.jobs.result_list import ResultList
from benchctl.tui.session import Session
from benchctl.tui.widgets.form import FILE, Field

EYE, CURRENT = "eye", "current"
_BOARD = {
    "serial": SERIAL,
    "leds": Field(
        "LEDs",
        "Those that are fitted: an output with no LED must stay off. Space ticks one.",
        "tick",
    ),
    "by": Field(
        "Judged", "By eye, you say whether each LED is lit. By its current, the bench does."
    ),
}
_RECORD = {FILE: Field("File", "The record. It is saved after each check.", "text")}
_RAIL_HELP = "The voltage to try, which its load must be able to take."


class BringUpJob(Job[BringUp]):
    KEY, TITLE = "check", "Bring up"
    PURPOSE = "Try each LED and LDO of a new board"
    table: ResultList

    def __init__(self, session: Session) -> None:
        given = rails_of(session.profile)
        names = dict.fromkeys((*given, *(ldo.name for ldo in session.chip.of_kind("ldo"))))
        self._ldos = [session.chip.controls[name] for name in names]  # in the order to be tried
        rails = {ldo.name: Field(ldo.label, _RAIL_HELP) for ldo in self._ldos}
        super().__init__(session, {"Board": _BOARD | rails, "Record": _RECORD}, ".json")
        self.table = ResultList()
        board = {"serial": self.section.serial, "leds": ",".join(self.fitted_leds)}
        self.fill(board | {name: str(code) for name, code in given.items()})

    def offer(self) -> None:
        reset, file = ChipState.after_reset(self.chip), self.bench_file
        metered = {CURRENT: "by their current"} if can_run(file) else {}
        self.picks["leds"].offer(self.fitted_leds)
        self.picks["by"].offer({**metered, EYE: "by eye"})
        for ldo in self._ldos:
            allowed = ldo.choices[: self.section.limits.ceiling(reset, ldo) + 1]
            voltages = {str(c): describe(reset, ldo, c) for c in allowed if ldo.values[c]}
            self.picks[ldo.name].offer({"": "not tried", **voltages})
            self.show_only({ldo.name: self.text("by") == EYE or ldo.name in file.meters})
        self.suggest_file(f"bringup-{self.file_name()}")

    def plan(self, request: Request) -> BringUp:
        fitted, bench = mask_of(map(int, self.ticks["leds"].ticked)), self.session.bench
        rails = {ldo.name: int(self.text(ldo.name)) for ldo in self._ldos if self.text(ldo.name)}
        if not (fitted or rails):
            raise OptionError("leds", "that leaves nothing to check. Space ticks an LED.")
        vin_nv = bench.usual_vin_nv if bench and bench.supply else self.section.vin_nv
        limits = replace(self.section.limits, leds=fitted)
        board = replace(self.section, limits=limits, serial="", vin_nv=vin_nv)
        by_eye = self.text("by") == EYE
        return BringUp(self.chip, replace(request, board=board), self.simulated, rails, by_eye)

    def extent(self, procedure: BringUp) -> list[str]:
        leds, ldos = len(self.ticks["leds"].ticked), len(procedure.ldo_voltages())
        lines = [f"Resets the chip, and tries {count(leds, 'LED')} and {count(ldos, 'LDO')}."]
        if self.bench_file.supply:
            vin = format_quantity(procedure.section.vin_nv or 0, "V")
            pumped = not procedure.by_eye and self.chip.supply and self.chip.supply.pump
            lines.append(f"VIN is {vin}{', and 3 V to try the pump' if pumped else ''}.")
        return lines

    def show(self, procedure: BringUp) -> None:
        checks, serial = list(procedure.found.checks), procedure.found.board_serial
        title = f"Checks of board {serial}" if serial else "Checks"
        title += ", simulated" * procedure.found.simulated
        self.table.show(title, lambda width: "\n".join(check.text(width) for check in checks))

    def outcome(self, procedure: BringUp) -> list[str]:
        return procedure.conclusion()

    def stored_values(self, path: Path) -> dict[str, str]:
        record = read_record(path).record
        self.require_own(path, [record.chip])
        if not record.is_by_eye:
            raise InputError(
                "a check by current begins afresh. Overwrite it, or give another name."
            )
        leds = numbers(parse_leds(record.fitted_leds, self.chip.led_count))
        return {"serial": record.board_serial, "leds": ",".join(map(str, leds)), "by": EYE}
