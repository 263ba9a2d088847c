"""Read every register of a readable chip, changing nothing.

example: benchctl read sc620"""

from benchctl.board.requests import check_readable
from benchctl.chips.catalog import load_chip
from benchctl.cli.context import CommandContext
from benchctl.cli.options import Arguments, Parser


def add_arguments(parser: Parser) -> None:
    parser.add_chip()
    parser.add_driving()


def execute(arguments: Arguments) -> int:
    chip = load_chip(arguments.chip)
    check_readable(chip)
    context = CommandContext(arguments, chip)
    with context.board(leave_on=True) as board:
        board.read()
        context.report_state(board)
    return 0
