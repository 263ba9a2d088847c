"""The libraries that are slow to import wait until a job needs them."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.helpers import ROOT

HEAVY = {"numpy", "matplotlib", "pyvisa", "pyvisa_py", "serial"}
# The app is killed at the end of its test, so each import is written down as it happens.
WATCHED = """
import runpy, sys
noted = open("imported", "w", buffering=1)
sys.addaudithook(lambda event, about: event == "import" and print(about[0], file=noted))
runpy.run_module("benchctl", run_name="__main__")
"""


def imported():
    return {name.partition(".")[0] for name in Path("imported").read_text().split()}


def run(line):
    command = [sys.executable, "-c", WATCHED, *line.split()]
    subprocess.run(command, check=True, env=os.environ | {"PYTHONPATH": str(ROOT)})


def test_apply_imports_no_heavy_library():
    run("apply sc644 main=10mA leds=1 --profile sc644-phone --log a.jsonl --vcd a.vcd")
    assert "yaml" in imported() and imported() & HEAVY == set()


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pty")
@pytest.mark.parametrize("bench", [(), ("--bench", "sim")])
def test_the_app_starts_without_a_heavy_library(bench):
    from tests.virtual.terminal import RIGHT, Terminal

    with Terminal("-c", WATCHED, "--profile", "sc644-phone", *bench) as terminal:
        terminal.until("leds = 1-6")
        terminal.send(RIGHT)
        terminal.until("main = 11 mA")
    assert "textual" in imported() and imported() & HEAVY == set()
