"""Print some settings as C for firmware: an array of writes, or a driver. Nothing is sent.

example: benchctl export sc644 main=10mA leds=1-4 --driver --out sc644.c"""

from benchctl.base.errors import InputError
from benchctl.base.files import save_text
from benchctl.base.text import name_value_pairs
from benchctl.board.requests import check_change
from benchctl.chips.catalog import load_chip
from benchctl.chips.state import ChipState
from benchctl.chips.values import parse_settings
from benchctl.cli.options import Arguments, Parser
from benchctl.firmware.array import array_source
from benchctl.firmware.driver import driver_source, header_source
from benchctl.profiles.model import Profile, settings_codes
from benchctl.profiles.reader import find_profile, read_profile


def add_arguments(parser: Parser) -> None:
    parser.add_chip()
    parser.add_settings()
    parser.add_argument("--profile", metavar="FILE", help="begin from its settings and limits")
    parser.add_flag("--driver", "a C99 file with the reset, the sender and the settings")
    parser.add_flag("--header", "the driver's header, for a second file, C++ or an Arduino sketch")
    parser.add_file("--out", "save the source here instead of printing it")
    parser.add_overwrite()


def execute(arguments: Arguments) -> int:
    if arguments.driver and arguments.header:
        raise InputError("--driver and --header are two files. Give the command once for each.")
    chip = load_chip(arguments.chip)
    profile = (
        read_profile(find_profile(arguments.profile), chip) if arguments.profile else Profile(chip)
    )
    defaults, codes = ChipState.after_reset(chip), settings_codes(profile)
    codes |= parse_settings(
        defaults.with_codes(codes), name_value_pairs(arguments.settings, "leds=1-4")
    )
    check_change(defaults, profile.board.limits, codes)
    if arguments.driver:
        source = driver_source(chip, codes, profile.board)
    elif arguments.header:
        source = header_source(chip, codes, profile.board)
    else:
        source = array_source(chip, codes, profile.board)
    if arguments.out:
        save_text(arguments.out, source, overwrite=arguments.overwrite)
    else:
        print(source, end="")
    return 0
