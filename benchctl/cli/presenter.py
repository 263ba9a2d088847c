"""Presenting any measuring job on the command line."""

import os
import sys
import textwrap
from contextlib import nullcontext
from dataclasses import fields
from functools import partial

from benchctl.base.errors import DeviceError
from benchctl.base.lettering import LARGE_ROWS, lettered
from benchctl.base.text import name_value_pairs
from benchctl.bench.benchfile import find_bench
from benchctl.board.board import OpenBoard
from benchctl.board.shutdown import BEFORE_EXIT
from benchctl.chips.model import Chip
from benchctl.cli.context import CommandContext, board_section
from benchctl.cli.launcher import terminal_is_utf8
from benchctl.cli.options import Arguments
from benchctl.instruments.console import ConsolePerson
from benchctl.instruments.manual import HELP
from benchctl.measure.procedure import TEXT_COLUMNS, Host, Procedure, Progress, drive
from benchctl.measure.request import Request

_WORDED_BY_THE_JOB = ("bringup", "reading", "transition", "plan", "row", "verdict")


def request_of(arguments: Arguments, chip: Chip) -> Request:
    given = {f.name: vars(arguments)[f.name] for f in fields(Request) if f.name in arguments}
    given["bench"] = find_bench(arguments.bench)
    given["settings"] = name_value_pairs(given.get("settings", []), "leds=1-4")
    return Request(**given, board=board_section(arguments, chip) if arguments.profile else None)


def present(procedure: Procedure, context: CommandContext, arguments: Arguments) -> int:
    """Run it, and return the exit status."""
    printer, say = context.printer, partial(print, file=sys.stderr)
    context.limits, context.shows_traffic = procedure.section.limits, False
    context.texts |= dict.fromkeys(_WORDED_BY_THE_JOB, lambda _: "")

    def show(progress: Progress) -> None:
        if progress.verdict and sys.stdout.isatty() and terminal_is_utf8():
            printer.text("\n".join(["", *lettered(progress.verdict, TEXT_COLUMNS, LARGE_ROWS), ""]))
        if progress.with_questions:
            say(progress.line)
        elif progress.line and not (arguments.json and progress.place):
            printer.text(progress.line)
        elif progress.place and not procedure.by_hand:  # a question has its own count
            printer.progress(f"Now at: {progress.place}")

    def tell_what_is_kept() -> None:
        """After a signal, when the main thread may be in the middle of a prompt."""
        if procedure.begun and (kept := procedure.after_fault()):
            os.write(2, f"\nbenchctl: {kept}\n".encode(errors="replace"))

    procedure.on_progress = show
    if procedure.by_hand:
        say(f"Type each reading with all its digits, and press Enter. {HELP}.")
    person = ConsolePerson()
    host = Host(person, say, partial(context.board, begin=OpenBoard.leave_alone))
    BEFORE_EXIT.append(tell_what_is_kept)
    try:
        with person.beside_scanner() if procedure.swaps_boards else nullcontext():
            drive(procedure, host)
    except DeviceError as error:
        raise DeviceError(f"{error}\n{procedure.after_fault()}".rstrip()) from None
    finally:
        BEFORE_EXIT.remove(tell_what_is_kept)
    if not procedure.begun:
        printer.text("Stopped before the first reading.")
        return 0
    for text in filter(None, procedure.conclusion()):
        lines = textwrap.wrap(text, TEXT_COLUMNS, break_long_words=False, break_on_hyphens=False)
        printer.text("\n".join(lines) if sys.stdout.isatty() else text)  # whole, for a search
    result = procedure.result
    lacking = vars(arguments).get("require") and result.counts["not_judged"]
    return int(result.verdict in procedure.failing or bool(lacking))
