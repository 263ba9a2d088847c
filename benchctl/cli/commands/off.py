"""Turn every LED and LDO off.

example: benchctl off sc644"""

from benchctl.chips.catalog import load_chip
from benchctl.cli.context import CommandContext
from benchctl.cli.options import Arguments, Parser


def add_arguments(parser: Parser) -> None:
    parser.add_chip()
    parser.add_driving()


def execute(arguments: Arguments) -> int:
    with CommandContext(arguments, load_chip(arguments.chip)).board() as board:
        board.close()
    return 0
