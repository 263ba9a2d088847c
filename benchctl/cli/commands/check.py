"""Bring up a board: test its supply, idle current, LEDs, banks and LDOs with instruments.

With no instruments, open the app and press b to test by eye.
An LDO is raised only if it has a voltmeter, and the profile's settings give its voltage.
example: benchctl check sc644 --bench sim --profile sc644-phone --out board7.json"""

import textwrap
from contextlib import ExitStack
from dataclasses import replace

from benchctl.base.files import check_new, save_text
from benchctl.base.quantities import parse_quantity
from benchctl.base.text import plain
from benchctl.board.shutdown import BEFORE_EXIT
from benchctl.chips.catalog import load_chip
from benchctl.cli.benches import opened_bench, required_bench
from benchctl.cli.driving import Driving
from benchctl.cli.options import Arguments, Parser
from benchctl.measure.check.procedure import UNSEEN, AutomaticBringUp, check_can_run
from benchctl.measure.check.record import Check
from benchctl.profiles.checker import check_tied_pins
from benchctl.profiles.model import Profile
from benchctl.profiles.reader import find_profile, read_profile

TEXT_COLUMNS = 78


def add_arguments(parser: Parser) -> None:
    parser.add_chip()
    parser.add_bench()
    text = "a profile with the fitted LEDs, limits and VIN, and the voltages for the LDOs"
    parser.add_argument("--profile", metavar="FILE", help=text)
    parser.add_argument("--serial", help="the board's serial number")
    parser.add_argument("--vin", metavar="VOLTS", help="set the supply to this, such as 3.7V")
    parser.add_file("--out", "save the record as JSON")
    parser.add_driving()
    parser.add_overwrite()


def _lines(check: Check) -> str:
    verdict = "FAIL" if check.verdict == "fail" else check.verdict
    expected = f" (expected {check.expected})" if check.expected else ""
    line = f"{verdict:<8}{check.output:<8}{check.seen}{expected}"
    hint = textwrap.wrap(check.hint or "", TEXT_COLUMNS - 16)
    return f"\n{' ' * 16}".join([line, *hint])


def execute(arguments: Arguments) -> int:
    chip = load_chip(arguments.chip)
    profile = Profile(chip)
    if arguments.profile:
        profile = read_profile(find_profile(arguments.profile), chip)
    if arguments.vin:
        profile = replace(
            profile, board=replace(profile.board, vin_nv=parse_quantity(arguments.vin, "V"))
        )
    file = required_bench(arguments)
    check_can_run(file)
    if arguments.out:
        check_new(arguments.out, arguments.overwrite)
    serial = " ".join(plain(arguments.serial or profile.board.serial).split())
    driving = Driving(arguments, chip, profile.board.limits)
    check_tied_pins(replace(profile, steps=()), driving.chip)
    driving.shows_traffic = False
    driving.texts["bringup"] = lambda event: _lines(Check(**event.fields))
    driving.texts["supply"] = lambda _: ""  # the checks say the same
    driving.texts["verdict"] = lambda event: str(event.fields["message"])
    with ExitStack() as stack:
        saving = stack.enter_context(ExitStack())  # last, once the chip is off
        bench = stack.enter_context(opened_bench(driving, file, profile.board))
        board = stack.enter_context(driving.board(leave_on=True))  # nothing is sent unpowered
        bring_up = AutomaticBringUp(board, bench, profile, serial)
        bring_up.on_check = lambda check: board.note("bringup", **check._asdict())
        record = bring_up.record

        def save() -> None:
            if arguments.out and record.checks:
                save_text(arguments.out, record.text(), overwrite=arguments.overwrite)

        def power_up() -> None:
            bench.power_up(board)
            board.leave_on = False

        BEFORE_EXIT.append(save)
        saving.callback(save)
        saving.callback(BEFORE_EXIT.remove, save)
        bring_up.run(power_up)
        board.note(
            "verdict", verdict=record.verdict, complete=record.complete, message=record.outcome
        )
        if record.complete:
            driving.printer.text(textwrap.fill(UNSEEN, TEXT_COLUMNS))
    if arguments.out:
        driving.printer.text(f"Saved {plain(str(arguments.out))}.")
    return int(record.verdict != "pass")
