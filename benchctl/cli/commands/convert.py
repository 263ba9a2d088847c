"""Turn a log into a profile that makes the same writes with the same timing.

example: benchctl convert session.jsonl --out session.yaml"""

from pathlib import Path

from benchctl.base.errors import InputError
from benchctl.base.files import save_text, user_path
from benchctl.base.text import quote
from benchctl.board.logreader import read_log
from benchctl.chips.catalog import chip_names, load_chip
from benchctl.cli.options import Arguments, Parser
from benchctl.profiles.model import Profile
from benchctl.profiles.recording import recorded_profile


def add_arguments(parser: Parser) -> None:
    parser.add_argument("log", metavar="LOG", type=user_path, help="from --log or --json")
    parser.add_argument("--chip", help="the chip to take, if the log has several")
    parser.add_file("--out", "save the profile here instead of printing it")
    parser.add_overwrite()


def execute(arguments: Arguments) -> int:
    # Every tab that is opened gets a reset and an all off, so those alone do not count as use.
    writes = [
        (e.chip, bool(e.fields.get("value"))) for e in read_log(arguments.log) if e.kind == "write"
    ]
    used = {name for name, nonzero in writes if nonzero} or {name for name, _ in writes}
    if not used:
        raise InputError(f"{arguments.log} holds no write. Give a log of some work.")
    if len(used) > 1 and not arguments.chip:
        raise InputError(f"{arguments.log} has {' and '.join(sorted(used))}. Choose with --chip.")
    if not arguments.chip and min(used) not in chip_names():
        raise InputError(
            f"{arguments.log} is of {quote(min(used))}. Give its chip file with --chip."
        )
    chip = load_chip(arguments.chip or min(used))
    if chip.name not in dict(writes):
        raise InputError(f"{arguments.log} holds no write to the {chip.label}. Check --chip.")
    events = (event for event in read_log(arguments.log) if event.chip == chip.name)
    text = recorded_profile(Profile(chip), arguments.out or Path("profile.yaml"), events)
    if arguments.out:
        save_text(arguments.out, text, overwrite=arguments.overwrite)
    else:
        print(text, end="")
    return 0
