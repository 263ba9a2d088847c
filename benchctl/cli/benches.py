"""The bench of a command: finding it, opening it, and saying how its supply is left."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from benchctl.base.errors import InputError
from benchctl.bench.bench import OpenBench
from benchctl.bench.benchfile import BenchFile, find_bench
from benchctl.bench.connecting import open_bench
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


@contextmanager
def opened_bench(session: Session, file: BenchFile, section: BoardSection) -> Iterator[OpenBench]:
    """Enter it before the board, so that the chip is off before the supply is put back."""
    simulated_chip = session.device == SIMULATOR
    bench = open_bench(file, session.chip, section, simulated_chip, ConsolePerson())
    try:
        yield bench
    finally:
        if farewell := bench.close():
            print(farewell, file=sys.stderr)
