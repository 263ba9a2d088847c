"""Send raw register writes in the given order, with no reset, and leave the chip on.

example: benchctl write sc644 0x01=0x12 0x00=0x0F"""

from benchctl.base.quantities import parse_integer
from benchctl.base.text import name_value_pairs
from benchctl.board.requests import check_writes
from benchctl.chips.catalog import load_chip
from benchctl.chips.state import ChipState
from benchctl.cli.context import CommandContext, board_section
from benchctl.cli.options import Arguments, Parser


def add_arguments(parser: Parser) -> None:
    parser.add_chip()
    text = "0x12, 12h, 0b10010, or decimal 18"
    parser.add_argument("writes", metavar="REGISTER=VALUE", nargs="+", help=text)
    parser.add_flag("--force", "allow reserved codes and bits; board limits still hold")
    parser.add_limits()
    parser.add_driving(vcd=True)


def execute(arguments: Arguments) -> int:
    chip = load_chip(arguments.chip)
    limits = board_section(arguments, chip).limits
    writes = [
        (parse_integer(r), parse_integer(v))
        for r, v in name_value_pairs(arguments.writes, "0x01=0x12")
    ]
    check_writes(ChipState(chip), limits, writes, arguments.force)
    context = CommandContext(arguments, chip, limits)
    with context.board() as board:
        board.write_all(writes, arguments.force)
        context.finish_on(board)
    return 0
