"""Turn every LED and LDO off.

example: benchctl off sc644"""

from benchctl.chips.catalog import load_chip
from benchctl.cli.options import Arguments, Parser
from benchctl.cli.session import Session


def add_arguments(parser: Parser) -> None:
    parser.add_chip()
    parser.add_driving()


def execute(arguments: Arguments) -> int:
    with Session(arguments, load_chip(arguments.chip)).board() as board:
        board.close()
    return 0
