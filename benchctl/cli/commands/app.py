"""Drive Semtech LED drivers through an FTDI adapter or a simulator.

With no command, opens the app. There, ? shows help, x turns everything off and q quits."""

from benchctl.cli.launcher import add_app_arguments, launch
from benchctl.cli.options import Arguments, Parser


def add_arguments(parser: Parser) -> None:
    parser.add_argument("--chip", help="the tab to open, and the chip that --device is wired to")
    parser.add_argument("--profile", metavar="FILE", help="open on its chip, with its settings")
    parser.add_file("--notebook", "the CSV file that n adds to; one that exists is carried on")
    add_app_arguments(parser)


def execute(arguments: Arguments) -> int:
    return launch(arguments, demo=False)
