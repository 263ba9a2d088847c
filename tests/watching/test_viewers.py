"""A presenter and viewers, as real processes in ptys."""

import json
from pathlib import Path

import pytest

from tests.helpers import require_pty, write_file

termios = require_pty()
from tests.virtual.terminal import RIGHT, Terminal, traced  # noqa: E402

PRESENTER = ("-m", "tests.virtual.launch", "sc644", "--profile", "p.yaml", "--device", "ftdi")
VIEWER = ("-m", "benchctl", "watch")
PROFILE = """
chip: sc644
settings: {main: 5 mA, leds: 1-4, ldo1: 2.8 V}
steps: [{caption: "Four [b]LEDs[/b]"}]
"""


@pytest.mark.campaign
def test_two_viewers_follow_a_presenter_and_a_stalled_one_slows_nobody():
    write_file("p.yaml", PROFILE)
    with Terminal(*PRESENTER, VIRTUAL_TRACE="trace.jsonl") as presenter:
        presenter.until("2.8 V")
        with Terminal(*VIEWER) as viewer, Terminal(*VIEWER) as stalled:
            for each in (viewer, stalled):
                each.until(lambda each=each: "WATCHING" in each.text and "5 mA" in each.text)
            termios.tcflow(stalled.tty, termios.TCOOFF)
            presenter.send(RIGHT * 7)
            presenter.until(lambda: traced()[-1]["codes"]["main"] == 0x14)
            viewer.until("12 mA")
            heard = len(traced())
            viewer.send(RIGHT + b"a\x18")
            viewer.until("cannot turn anything off")
            assert len(traced()) == heard
            presenter.send(b"q")
            assert presenter.wait_for_exit() == 0
            (log,) = Path("state/benchctl/logs").resolve().iterdir()
            assert f"SC644: every output is left off. The log is {log}".encode() in presenter.output
            termios.tcflow(stalled.tty, termios.TCOON)
            for each in (viewer, stalled):
                for text in ("The run has ended", "ldo4 = off", "12 mA"):
                    each.until(text)
                each.send(b"q")
                assert each.wait_for_exit() == 0


def test_quitting_with_leave_on_says_what_is_on():
    write_file("p.yaml", PROFILE)
    with Terminal(*PRESENTER, "--leave-on", VIRTUAL_TRACE="trace.jsonl") as presenter:
        presenter.until(lambda: any(line["codes"]["leds"] for line in traced()))
        presenter.until("LIVE")
        presenter.send(b"q")
        presenter.wait_for_exit()
    assert b"left ON, with LEDs 1-4 at up to 5 mA, LDO1 at 2.8 V." in presenter.output


def test_a_simulated_demo_can_be_watched_with_no_file_named():
    with Terminal("-m", "benchctl", "demo", "sc662") as presenter:
        presenter.until("SIMULATED")
        with Terminal(*VIEWER) as viewer:
            viewer.until(lambda: presenter.read(0) is None or "SC662" in viewer.text)
            assert "SIMULATED" in viewer.text and "WATCHING" in viewer.text


def test_a_logs_text_is_only_text(cli):
    cli("apply sc644 main=10mA --log run.jsonl")
    caption = {"event": "caption", "time_s": 1, "chip": "sc644", "device": "[/x]"}
    with open("run.jsonl", "a") as file:
        file.write(json.dumps(caption | {"message": "[/b] \x1b]0;title\x07"}) + "\n")
    with Terminal(*VIEWER, "run.jsonl") as viewer:
        viewer.until("[/b] ?]0;title?")
    assert b"\x1b]0;title" not in viewer.output
