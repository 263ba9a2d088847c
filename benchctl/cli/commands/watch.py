"""Follow a running log in a panel that can change nothing: your newest, unless one is named.

It opens no device and no socket. Whoever may read the file may watch.
example: benchctl watch /tmp/demo.jsonl"""

from benchctl.base.files import user_path
from benchctl.chips.catalog import load_chip
from benchctl.cli.launcher import add_look_arguments, require_terminal, terminal_is_utf8
from benchctl.cli.options import Arguments, Parser
from benchctl.watching.follower import Follower
from benchctl.watching.mirror import Mirror
from benchctl.watching.runs import newest_log


def add_arguments(parser: Parser) -> None:
    parser.add_argument("log", metavar="LOG", nargs="?", type=user_path, help="a log's path")
    parser.add_argument("--chip", help="the chip file's path, for a chip that you do not have")
    add_look_arguments(parser)


def execute(arguments: Arguments) -> int:
    mirror = Mirror(load_chip(arguments.chip) if arguments.chip else None)
    follower = Follower(arguments.log or newest_log(), takes_next_run=not arguments.log)
    require_terminal()
    from benchctl.tui.terminal.safety import prepare_terminal
    from benchctl.tui.viewer import WatchApp

    app = WatchApp(follower, mirror, arguments.ascii or not terminal_is_utf8(), arguments.light)
    prepare_terminal(app)
    app.run()
    return app.return_code or 0
