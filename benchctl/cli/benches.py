"""The bench of a command: finding it, opening it, and saying how its supply is left."""

import sys
from contextlib import AbstractContextManager
from functools import partial

from benchctl.base.errors import InputError
from benchctl.bench.bench import OpenBench
from benchctl.bench.benchfile import BenchFile, find_bench
from benchctl.bench.connecting import leaving, open_bench
from benchctl.cli.options import Arguments
from benchctl.cli.session import Session
from benchctl.instruments.console import ConsolePerson
from benchctl.profiles.model import BoardSection
from benchctl.transports.simulator.transport import SIMULATOR


def required_bench(arguments: Arguments) -> BenchFile:
    file = find_bench(arguments.bench)
    if file is None:
        raise InputError("this needs instruments. Give --bench FILE, or try it with --bench sim.")
    return file


def opened_bench(
    session: Session, file: BenchFile, section: BoardSection
) -> AbstractContextManager[OpenBench]:
    """Enter it before the board, so that the chip is off before the supply is put back."""
    simulated_chip = session.device == SIMULATOR
    bench = open_bench(file, session.chip, section, simulated_chip, ConsolePerson())
    return leaving(bench, partial(print, file=sys.stderr))
