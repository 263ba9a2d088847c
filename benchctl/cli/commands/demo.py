"""Play a looping tour with captions in the app. Any key hands over control.

With no chip, it tours all five on the simulator.
example: benchctl demo sc662"""

from benchctl.cli.launching import add_app_arguments, launch
from benchctl.cli.options import Arguments, Parser


def add_arguments(parser: Parser) -> None:
    parser.add_chip(optional=True)
    parser.add_limits()
    add_app_arguments(parser)


def execute(arguments: Arguments) -> int:
    return launch(arguments, demo=True)
