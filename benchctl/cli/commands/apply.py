"""Reset a chip, then bring it to these settings and leave it on.

example: benchctl apply sc644 main=10mA leds=1-4 ldo1=2.8V"""

from benchctl.base.text import name_value_pairs
from benchctl.board.requests import check_change
from benchctl.chips.catalog import load_chip
from benchctl.chips.estimate import estimate
from benchctl.chips.state import ChipState
from benchctl.chips.values import parse_settings
from benchctl.cli.context import CommandContext, board_section
from benchctl.cli.options import Arguments, Parser


def add_arguments(parser: Parser) -> None:
    parser.add_chip()
    parser.add_settings()
    parser.add_limits()
    parser.add_driving(vcd=True)


def execute(arguments: Arguments) -> int:
    chip = load_chip(arguments.chip)
    defaults = ChipState.after_reset(chip)
    section = board_section(arguments, chip)
    limits = section.limits
    codes = parse_settings(defaults, name_value_pairs(arguments.settings, "leds=1-4"))
    context = CommandContext(arguments, chip, limits)
    check_change(ChipState.after_reset(context.chip), limits, codes)
    with context.board() as board:
        board.reset()
        board.change(codes)
        estimated = estimate(board.known, section.vin_nv, section.led_vf_nv)
        for warning in estimated.warnings if estimated else ():
            board.note("warning", message=f"{warning} (estimated)")
        context.finish_on(board)
    return 0
