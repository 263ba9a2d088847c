"""Checking the app's options before it takes over the terminal."""

import gc
import os
import sys
from typing import TYPE_CHECKING

from benchctl.base.errors import InputError
from benchctl.cli.options import Arguments, Parser

if TYPE_CHECKING:
    from benchctl.bench.benchfile import BenchFile
    from benchctl.chips.model import Chip
    from benchctl.profiles.model import Profile


def add_app_arguments(parser: Parser) -> None:
    parser.add_device()
    parser.add_bench()
    parser.add_leave_on()
    add_look_arguments(parser)


def add_look_arguments(parser: Parser) -> None:
    parser.add_flag("--ascii", "draw only ASCII; the default where the terminal is not UTF-8")
    parser.add_flag("--light", "use the light theme")


def terminal_is_utf8() -> bool:
    """Python turns a C locale into UTF-8, which says nothing of the terminal."""
    named = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_CTYPE", "LANG"))), "")
    if sys.platform != "win32" and (
        named in ("C", "POSIX") or "." in named and "utf" not in named.lower()
    ):
        return False
    if (
        sys.flags.utf8_mode
        and os.environ.get("LANG") in ("C", "POSIX")
        and "PYTHONUTF8" not in os.environ
    ):
        return False
    return sys.stdout.encoding.lower().replace("-", "") == "utf8"


def require_terminal() -> None:
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise InputError(
            "the app needs a terminal (over SSH, use ssh -t). For scripts, see --help."
        )


def launch(arguments: Arguments, demo: bool, tour: "Profile | None" = None) -> int:
    from benchctl.board.connection import at_speed
    from benchctl.chips.catalog import load_chip
    from benchctl.transports.devices import chip_on, resolve_device
    from benchctl.transports.simulator.transport import SIMULATOR

    if tour:
        chip: Chip | None = tour.chip
    else:
        chip = load_chip(arguments.chip) if arguments.chip else None
    profile = tour
    if arguments.profile:
        from benchctl.profiles.model import on_board_of
        from benchctl.profiles.reader import find_profile, read_profile

        given = read_profile(find_profile(arguments.profile), chip)
        chip = given.chip
        if tour is None:
            profile = given
        elif "board" in given.kept:
            profile = on_board_of(tour, given)
    if arguments.speed and chip is None:
        raise InputError("--speed depends on the bus. Name the chip too.")
    chip = chip and at_speed(chip, arguments.speed)
    device = resolve_device(arguments.device)
    if chip:
        on_device = chip_on(chip, device)  # refused here, and not behind the first screen
        if tour:
            from benchctl.profiles.checker import check_tied_pins

            check_tied_pins(tour, on_device)
    bench = None
    if arguments.bench is not None or os.environ.get("BENCHCTL_BENCH"):
        bench = _bench_for_app(arguments, chip, profile, device)
    elif demo and device == SIMULATOR:  # for the scene that lowers the supply
        from benchctl.bench.benchfile import find_bench

        bench = find_bench("sim")
    notebook = None
    if not demo and arguments.notebook:
        from benchctl.measure.notebook.record import Notebook

        notebook = Notebook(arguments.notebook)
    require_terminal()
    gc.disable()  # until the first screen is up
    from benchctl.tui.session.options import Options
    from benchctl.tui.start import run_app

    return run_app(
        Options(
            chip=chip,
            profile=profile,
            device=device,
            log=arguments.log,
            ascii_only=arguments.ascii or not terminal_is_utf8(),
            light=arguments.light,
            leave_on=arguments.leave_on,
            demo=demo,
            own_tour=tour is not None,
            bench=bench,
            notebook=notebook,
        )
    )


def _bench_for_app(
    arguments: Arguments, chip: "Chip | None", profile: "Profile | None", device: str
) -> "BenchFile | None":
    """All that can be refused before the terminal is taken over."""
    from benchctl.bench.benchfile import find_bench
    from benchctl.bench.connection import check_app_bench
    from benchctl.profiles.model import BoardSection
    from benchctl.transports.simulator.transport import SIMULATOR

    file = find_bench(arguments.bench)
    if file is None:
        return None
    if file.simulated and device != SIMULATOR:
        raise InputError(
            "a sim instrument cannot measure a real board. Name real ones in --bench FILE, or "
            "use --device sim."
        )
    check_app_bench(file, chip, profile.board if profile else BoardSection(), device == SIMULATOR)
    return file
