"""Play a looping tour with captions, on the app's stage.

Space pauses, left and right go by scene, + and - change the speed, and Enter takes over.
With no chip, it tours all five on the simulator.
example: benchctl demo sc662"""

from benchctl.cli.launcher import add_app_arguments, launch
from benchctl.cli.options import Arguments, Parser


def add_arguments(parser: Parser) -> None:
    parser.add_chip(optional=True)
    parser.add_limits()
    add_app_arguments(parser)


def execute(arguments: Arguments) -> int:
    return launch(arguments, demo=True)
