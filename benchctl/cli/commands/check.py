"""Bring up a board: test its supply, idle current, LEDs, banks and LDOs with instruments.

With no instruments, open the app and press b to test by eye.
An LDO is raised only if it has a voltmeter, and the profile gives its voltage under board.rails.
example: benchctl check sc644 --bench sim --profile sc644-phone --out board7.json"""

from dataclasses import replace

from benchctl.chips.catalog import load_chip
from benchctl.cli.driving import Driving
from benchctl.cli.options import Arguments, Parser
from benchctl.cli.presenter import present, request_of
from benchctl.measure.check.procedure import BringUp
from benchctl.measure.check.rails import rails_of
from benchctl.profiles.checker import check_tied_pins
from benchctl.profiles.model import Profile
from benchctl.profiles.reader import find_profile, read_profile


def add_arguments(parser: Parser) -> None:
    parser.add_chip()
    text = "a profile with the fitted LEDs, limits and VIN, and the voltages for the LDOs"
    parser.add_argument("--profile", metavar="FILE", help=text)
    parser.add_file("--out", "save the record as JSON")
    parser.add_measuring(require=True)


def execute(arguments: Arguments) -> int:
    chip = load_chip(arguments.chip)
    profile = Profile(chip)
    if arguments.profile:
        profile = read_profile(find_profile(arguments.profile), chip)
    driving = Driving(arguments, chip)
    check_tied_pins(replace(profile, steps=()), driving.chip)
    check = BringUp(chip, request_of(arguments, chip), driving.simulated, rails_of(profile))
    driving.texts["supply"] = lambda _: ""  # the checks say the same
    status = present(check, driving, arguments)
    if arguments.out:
        driving.printer.text(f"Saved {check.where()}.")
    return status
