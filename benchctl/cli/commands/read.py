"""Read every register of a readable chip, changing nothing.

example: benchctl read sc620"""

from benchctl.board.requests import check_readable
from benchctl.chips.catalog import load_chip
from benchctl.cli.driving import Driving
from benchctl.cli.options import Arguments, Parser


def add_arguments(parser: Parser) -> None:
    parser.add_chip()
    parser.add_driving()


def execute(arguments: Arguments) -> int:
    chip = load_chip(arguments.chip)
    check_readable(chip)
    driving = Driving(arguments, chip)
    with driving.board(leave_on=True) as board:
        board.read()
        driving.report_state(board)
    return 0
