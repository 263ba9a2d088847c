"""The app with a bench, as a real process in a pty."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.helpers import require_pty
from tests.virtual.supplies import KeysightE3631A, RigolDp832

require_pty()
from tests.virtual.terminal import ROOT, Terminal, traced  # noqa: E402

LIVE = ("-m", "tests.virtual.launch", "sc644", "--profile", "sc644-phone", "--device", "ftdi")


def draw_a(volts):
    """As the phone's board does, lit and dark."""
    states = traced()
    return 0.05 if states and not states[-1]["off"] else 0.0001


def on_bench(supply):
    Path("bench.yaml").write_text(f"supply: {supply.resource}")
    return Terminal(*LIVE, VIRTUAL_TRACE="trace.jsonl", BENCHCTL_BENCH="bench.yaml")


@pytest.mark.parametrize(("way", "status"), [("quit", 0), ("SIGTERM", 143)])
def test_leaving_turns_off_then_puts_the_supply_back_and_says_so_last(way, status):
    with KeysightE3631A(draw_a) as supply, on_bench(supply) as terminal:
        terminal.until("Switch it on?")
        assert b"\x1b[?1049h" not in terminal.output and not supply.output.on
        assert all(line["off"] for line in traced())
        terminal.send(b"y\n")
        terminal.until("3.70 V")
        terminal.send(b"V")
        terminal.until("VIN, from")
        terminal.press(b"4\r")
        terminal.until("4.00 V")
        terminal.press(b"q") if way == "quit" else terminal.process.send_signal(signal.SIGTERM)
        assert terminal.wait_for_exit() == status
        moved_s, on, volts = supply.history[-1]
        assert (on, volts, traced()[-1]["off"]) == (True, 3.7, True)
        assert traced()[-1]["at_s"] < moved_s
        assert terminal.output.index(b"left on at 3.7 V") > terminal.output.rindex(b"\x1b[?1049l")


def test_quitting_turns_off_and_ends_though_the_supply_hangs():
    with RigolDp832(draw_a) as supply, on_bench(supply) as terminal:
        terminal.until("3.70 V")
        supply.silent, heard = True, len(supply.commands)
        terminal.until(lambda: len(supply.commands) > heard)
        assert not traced()[-1]["off"]
        terminal.send(b"q")
        assert terminal.wait_for_exit() == 3
        assert traced()[-1]["off"] and b"Traceback" not in terminal.output
        assert terminal.output.index(b"Waiting for the") < terminal.output.index(b"may still be")


def test_a_short_found_on_quitting_exits_3():
    with RigolDp832(draw_a) as supply, on_bench(supply) as terminal:
        terminal.until("3.70 V")
        supply.draw_a = lambda volts: 50 if traced()[-1]["off"] else 0.05
        terminal.send(b"q")
        assert terminal.wait_for_exit() == 3
        assert not supply.output.on and terminal.output.count(b"OVER-CURRENT") == 1


def test_steady_readings_draw_nothing():
    with RigolDp832(draw_a) as supply, on_bench(supply) as terminal:
        terminal.until("50 mA")
        while terminal.read(0.7):
            pass
        drawn, readings = len(terminal.output), supply.readings
        terminal.until(lambda: supply.readings >= readings + 4)
        assert len(terminal.output) == drawn


@pytest.mark.parametrize(
    ("line", "text", "problem"),
    [
        ("--bench sim --device ftdi", "", "cannot measure a real board"),
        ("demo --bench b.yaml", "suply: manual", "suply"),
        ("--bench b.yaml", "supply: sim\nmeters: {input: manual}", "cannot mix sim"),
        ("--chip sc644 --bench b.yaml", "supply: {resource: manual, max_voltage: 3.3 V}", "3.3 V"),
    ],
)
def test_a_bad_bench_is_refused_before_the_terminal_is_looked_at(cli, line, text, problem):
    Path("b.yaml").write_text(text)
    result = cli(line)
    assert result.status == 2 and problem in result.err


def test_without_a_bench_the_app_imports_none_of_it():
    code = (
        "import sys, benchctl.cli.commands.app, benchctl.tui.start as s;"
        "s.BenchApp(s.Options());"
        "print([m for m in sys.modules if m.startswith(('benchctl.bench', 'benchctl.instr'))])"
    )
    prefix = f"import sys; sys.path.insert(0, {str(ROOT)!r});"
    assert subprocess.check_output([sys.executable, "-c", prefix + code], text=True) == "[]\n"
