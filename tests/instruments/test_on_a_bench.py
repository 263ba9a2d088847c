"""Instruments on a cable, reached through a bench file."""

import subprocess
import sys
from contextlib import closing

from benchctl.bench.benchfile import find_bench
from benchctl.bench.connection import open_bench
from benchctl.profiles.model import BoardSection
from tests.helpers import read, write_file
from tests.virtual.multimeters import Keysight34461A
from tests.virtual.supplies import RigolDp832


def test_a_bench_file_powers_a_board_and_reads_its_meter(wired):
    board, _ = wired("sc644")
    with (
        RigolDp832(lambda volts: 0.012, wired=2) as supply,
        Keysight34461A(lambda: 0.0121) as meter,
    ):
        text = f"supply:\n  resource: {supply.resource}\n  channel: 2\nmeters:\n  input: "
        file = find_bench(write_file("bench.yaml", text + meter.resource))
        with closing(open_bench(file, board.chip, BoardSection(), False, None)) as bench:
            assert (supply.commands, meter.commands) == (["*IDN?"], ["*IDN?"])
            bench.power_up(board)
            assert read(bench, "input").value == 12_100_000
        assert [change[1:] for change in supply.history] == [(False, 3.7), (True, 3.7)]
        assert (supply.output.limit_a, meter.range, supply.errors + meter.errors) == (0.4, 1, [])


def test_pyvisa_is_not_imported_until_a_resource_is_opened():
    code = "import sys, benchctl.bench.connection; sys.exit('pyvisa' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
