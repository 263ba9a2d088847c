"""The program may end while one of its threads is saving a file."""

from pathlib import Path

import pytest

from benchctl.tui.session.memory import remember_chip
from tests.helpers import require_pty

require_pty()
from tests.virtual.terminal import Terminal  # noqa: E402

SLOW_DISK = """
import os, pathlib, time
from benchctl.cli.main import run

def fsync(fd):
    if any(pathlib.Path().glob(".*.tmp")):
        pathlib.Path("saving").touch()
        time.sleep(1)

os.fsync = fsync
run()
"""


def assert_saved(name, text):
    assert list(Path().glob(".*")) == []
    assert text in Path(name).read_text("utf-8")


def test_a_signal_lets_a_commands_save_end():
    with Terminal("-c", SLOW_DISK, "export", "sc644", "main=10mA", "--out", "a.c") as terminal:
        terminal.until(Path("saving").exists)
        terminal.process.terminate()
        terminal.wait_for_exit()
    assert_saved("a.c", "main = 10 mA")


@pytest.mark.parametrize("by_signal", [True, False])
def test_leaving_the_app_lets_a_sweeps_save_end(by_signal):
    remember_chip("sc624")  # or saving that on the way out would give the sweep's save its time
    with Terminal("-c", SLOW_DISK, "--chip", "sc624") as terminal:
        terminal.until("SIMULATED")
        terminal.send(b"m\r")
        terminal.until("should be 0.5 mA")
        terminal.send(b"0.512\r")
        terminal.until(Path("saving").exists)
        terminal.process.terminate() if by_signal else terminal.send(b"\x03")
        terminal.wait_for_exit()
    assert_saved("sc624-main.csv", "0.512")
