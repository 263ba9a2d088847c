"""Read every register of a readable chip, changing nothing.

example: benchctl read sc620"""

from benchctl.board.requests import check_readable
from benchctl.chips.catalog import load_chip
from benchctl.cli.options import Arguments, Parser
from benchctl.cli.session import Session


def add_arguments(parser: Parser) -> None:
    parser.add_chip()
    parser.add_driving()


def execute(arguments: Arguments) -> int:
    chip = load_chip(arguments.chip)
    check_readable(chip)
    session = Session(arguments, chip)
    with session.board(leave_on=True) as board:
        board.read()
        session.report_state(board)
    return 0
