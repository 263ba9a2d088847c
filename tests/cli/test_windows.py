"""What only Windows shows. `.ci/wine` runs these."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from benchctl.board.shutdown import HURRIED
from tests.helpers import ROOT, write_file

on_windows = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows or Wine")
CTRL_C, CTRL_BREAK, CTRL_CLOSE, CTRL_LOGOFF = 0, 1, 2, 5
WM_ENDSESSION = 0x16
# The file `event` gives a console event, which is delivered in a new thread as Windows does.
PREAMBLE = f"""
import ctypes, pathlib, runpy, signal, sys, threading, time
sys.path.insert(0, {str(ROOT)!r})
def deliver():
    while not (ask := pathlib.Path("event")).exists():
        time.sleep(0.02)
    kernel = ctypes.windll.kernel32
    kernel.CreateThread(None, 0, kernel.CtrlRoutine, ctypes.c_void_p(int(ask.read_text())), 0, None)
threading.Thread(target=deliver, daemon=True).start()
"""
COMMAND = """
sys.argv = "launch sc644 run p.yaml --device d2xx".split()
runpy.run_module("tests.virtual.launch", run_name="__main__")
"""
PROGRAM = """
import benchctl
from benchctl.chips.catalog import load_chip
from tests.virtual import d2xx, launch
d2xx.install()
adapter = d2xx.plug_in(load_chip("sc644"))
launch.trace(adapter.engine, "trace.jsonl")
board = benchctl.connect("sc644", "d2xx")
board.set(ldo1="1.8 V")
{}
while True:
    time.sleep(0.05)
"""


def is_off():
    lines = Path("trace.jsonl").read_text().split("\n")[:-1] if Path("trace.jsonl").exists() else []
    return not lines or json.loads(lines[-1])["off"]


def until(condition):
    end_s = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < end_s
        time.sleep(0.02)
    return found


@contextmanager
def lit(source, monkeypatch):
    write_file("p.yaml", "{chip: sc644, settings: {ldo1: 1.8 V}, steps: [wait: 1 h]}")
    monkeypatch.setenv("VIRTUAL_TRACE", "trace.jsonl")
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", PREAMBLE + source], **pipes) as process:
        try:
            until(lambda: process.poll() is not None or not is_off())
            assert process.poll() is None, process.stderr.read().decode()
            yield process
        finally:
            process.kill()


def deliver(event):
    write_file("draft", str(event)).replace("event")


@on_windows
@pytest.mark.parametrize("event", [CTRL_C, CTRL_BREAK, CTRL_CLOSE, CTRL_LOGOFF])
@pytest.mark.parametrize("source", [COMMAND, PROGRAM.format("")], ids=["command", "program"])
def test_a_console_event_turns_off(monkeypatch, source, event):
    with lit(source, monkeypatch) as process:
        deliver(event)
        process.wait(60)
    assert is_off()


@on_windows
@pytest.mark.parametrize("source", [COMMAND, PROGRAM.format("")], ids=["command", "program"])
def test_logging_off_turns_off_before_the_window_answers(monkeypatch, source):
    import win32gui
    import win32process

    def own_window():
        windows = []
        win32gui.EnumWindows(lambda window, _: windows.append(window), None)
        return next((w for w in windows if win32process.GetWindowThreadProcessId(w)[1] == pid), 0)

    with lit(source, monkeypatch) as process:
        pid = process.pid
        win32gui.SendMessage(until(own_window), WM_ENDSESSION, False, 0)
        assert not is_off()  # the logoff was called off
        win32gui.SendMessage(own_window(), WM_ENDSESSION, True, 0)
        assert is_off()


@on_windows
def test_a_program_keeps_its_own_use_for_ctrl_break(monkeypatch):
    own = "signal.signal(signal.SIGBREAK, lambda *_: open('heard', 'w')); open('ready', 'w')"
    with lit(PROGRAM.format(own), monkeypatch):
        until(Path("ready").exists)
        deliver(CTRL_BREAK)
        until(Path("heard").exists)
        assert not is_off()


def test_the_steps_of_a_hurried_ending_fit_the_five_seconds_that_windows_allows():
    assert sum(HURRIED) + HURRIED.terminal_s < 5


@on_windows
def test_redirected_output_is_utf_8_and_a_closed_pipe_is_no_fault():
    command = [sys.executable, "-m", "benchctl"]
    serial = subprocess.run(
        [*command, "check", "sc644", "--bench", "sim", "--tray", "t"],
        input="Ω7\r\n".encode(),
        capture_output=True,
    )
    assert "Ω7: PASS" in serial.stdout.decode() and Path("t/report.html").is_file()
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*command, "chips", "sc644"], **pipes) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@on_windows
@pytest.mark.parametrize("option", ["--vcd", "--log"])
def test_a_colon_in_a_name_is_refused_and_makes_no_hidden_stream(cli, option):
    result = cli(f"apply sc644 leds=1 {option} run-12:30.txt")
    assert result.status == 2 and "cannot hold :" in result.err and not list(Path().glob("run*"))


@on_windows
def test_overwriting_a_folder_with_one_file_held_open_loses_nothing_and_names_it(cli):
    cli("characterise sc662 --bench sim --out b")
    before = {path: path.read_bytes() for path in Path("b").iterdir()}
    with open("b/codes.csv"):
        result = cli("characterise sc662 --bench sim --out b --overwrite")
    assert result.status == 2 and "codes.csv" in result.err
    assert {path: path.read_bytes() for path in Path("b").iterdir()} == before


def test_report_expands_wildcards_itself(cli):
    for serial in ("B1", "B2"):
        cli(f"check sc662 --bench sim --serial {serial} --out [{serial}].json")
    assert len(cli("report [B*.json --out a.html --json").events[0]["boards"]) == 2
    assert "no file matches *.csv" in cli("report *.csv").err


def test_completing_a_files_name_needs_no_other_program(monkeypatch):
    write_file("board.yaml", "")
    line = "benchctl run boa"
    asked = {"_ARGCOMPLETE": "1", "COMP_LINE": line, "COMP_POINT": str(len(line)), "PATH": ""}
    for name, value in (asked | {"_ARGCOMPLETE_STDOUT_FILENAME": "words"}).items():
        monkeypatch.setenv(name, value)
    subprocess.run([sys.executable, "-m", "benchctl"], capture_output=True, check=True)
    assert Path("words").read_text().strip() == "board.yaml"
