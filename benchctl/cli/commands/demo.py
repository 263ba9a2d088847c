"""Play a looping tour with captions, on the app's stage: a chip's stock tour, or your own.

Space pauses, left and right go by scene, + and - change the speed, and Enter takes over.
With no chip, it tours all five on the simulator.
example: benchctl demo sc662
example: benchctl demo acme.yaml"""

from benchctl.cli.launcher import add_app_arguments, launch
from benchctl.cli.options import Arguments, Parser
from benchctl.profiles.reader import find_profile, is_profile, read_profile
from benchctl.profiles.scenes import require_tour


def add_arguments(parser: Parser) -> None:
    text = "a chip, for its stock tour, or a profile with captions"
    parser.add_argument("chip", metavar="CHIP|FILE", nargs="?", help=text)
    parser.add_limits()
    add_app_arguments(parser)


def execute(arguments: Arguments) -> int:
    tour = None
    if arguments.chip and is_profile(arguments.chip):
        tour = read_profile(find_profile(arguments.chip))
        require_tour(tour)
    return launch(arguments, demo=True, tour=tour)
