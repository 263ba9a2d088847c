"""Print a log for a person to read: your latest, unless one is named.

example: benchctl log --follow"""

import shutil
import sys
import time
from contextlib import closing

from benchctl.base.errors import InputError
from benchctl.base.files import user_path
from benchctl.base.text import plain
from benchctl.board.event_text import log_line, meaning_text
from benchctl.board.events import Event
from benchctl.board.logfile import run_logs_dir
from benchctl.cli.options import Arguments, Parser
from benchctl.watching.entries import EntryReader
from benchctl.watching.follower import POLL_S, Follower
from benchctl.watching.runs import newest_log, past_runs

BESIDE_MEANING_COLUMNS = 52  # the time, the register, the pulse counts and the status


def add_arguments(parser: Parser) -> None:
    parser.add_argument("log", metavar="LOG", nargs="?", type=user_path, help="a log's path")
    parser.add_flag("--follow", "go on printing until the run ends")
    parser.add_flag("--list", "list your past runs, the latest last")


def _list_runs() -> None:
    runs = past_runs()
    print(f"In {plain(str(run_logs_dir()))}:" if runs else "You have no log yet.")
    for run in runs:
        size = f"{-(-run.size_bytes // 1000):,} kB"
        state = "  running" if run.running else ""
        print(f"{_date(run.started):<19}  {run.name:<6} {size:>9}  {run.files[0].name}{state}")


def _date(started: str) -> str:
    return plain(started[:19].replace("T", " "))


def _line(event: Event, columns: int) -> str:
    """As in the app, but a long message is never cut."""
    needed = BESIDE_MEANING_COLUMNS + len(event.kind) + len(meaning_text(event))
    return "".join(log_line(event, 0, max(columns, needed))).rstrip()


def execute(arguments: Arguments) -> int:
    if arguments.list:
        if arguments.log or arguments.follow:
            raise InputError("--list goes with neither a LOG nor --follow. Leave those out.")
        _list_runs()
        return 0
    reader, shown, columns = EntryReader(), None, shutil.get_terminal_size((100, 24)).columns
    with closing(Follower(arguments.log or newest_log())) as follower:
        while True:
            for event in filter(None, map(reader.read, follower.new_lines())):
                if event.chip and shown != (reader.started, event.chip, event.device):
                    shown = reader.started, event.chip, event.device
                    print(f"{event.chip.upper()} on {event.device}, run of {_date(reader.started)}")
                print(_line(event, columns))
            sys.stdout.flush()
            if not arguments.follow:
                return 0
            if follower.running is False:
                print("The run has ended.")
                return 0
            time.sleep(POLL_S)
