"""Which chip the app opens on, and where it draws."""

import signal
from pathlib import Path

import pytest

from benchctl.tui.session.memory import last_chip, recent_files, remember_chip, remember_file
from tests.helpers import require_pty
from tests.tui.driving import running

require_pty()
from tests.virtual.terminal import Terminal  # noqa: E402

STATE = Path("state/benchctl/app.json")
REDIRECTED = """
import os, sys
os.execvp("sh", ["sh", "-c", 'exec "$0" -m benchctl ' + sys.argv[1], sys.executable])
"""


@pytest.mark.parametrize("way", ["quit", "SIGHUP"])
async def test_the_app_opens_on_a_pulse_train_and_then_on_the_chip_last_used(way):
    with Terminal("-m", "benchctl") as terminal:
        terminal.until("[SC644]")
        terminal.send(b"]")
        terminal.until("[SC653]")
        if way == "quit":
            terminal.send(b"q")
        else:
            terminal.process.send_signal(signal.SIGHUP)
        terminal.wait_for_exit()
    async with running() as user:
        assert user.session.chip.name == "sc653"


async def test_a_remembered_chip_that_has_gone_is_passed_over():
    remember_chip("mine")
    async with running() as user:
        assert user.session.chip.name == "sc644"


@pytest.mark.parametrize(
    "damage", [b"", b"\xff\x00{", b"[1]", b"[" * 9000, b'{"chip": [], "recent_files": [1]}']
)
def test_a_damaged_state_file_is_forgotten_and_replaced(damage):
    STATE.parent.mkdir(parents=True)
    STATE.write_bytes(damage)
    assert (last_chip(), recent_files()) == ("", [])
    remember_chip("sc662")
    assert last_chip() == "sc662"


def test_a_state_folder_that_cannot_be_made_is_no_error():
    Path("state").write_text("a file is in the way")
    remember_chip("sc662")
    remember_file(Path("a.yaml"))
    assert (last_chip(), recent_files()) == ("", [])


@pytest.mark.parametrize(("way", "status"), [("quit", 0), ("SIGTERM", 143)])
def test_with_errors_sent_to_a_file_the_app_still_draws_on_the_terminal(way, status):
    with Terminal("-c", REDIRECTED, "2>errors.txt") as terminal:
        terminal.until("SIMULATED")
        if way == "quit":
            terminal.send(b"q")
        else:
            terminal.process.send_signal(signal.SIGTERM)
        assert terminal.wait_for_exit() == status
        assert terminal.output.rindex(b"\x1b[?1049l") > terminal.output.rindex(b"\x1b[?1049h")
    assert Path("errors.txt").read_text() == ""


def test_with_errors_sent_to_a_file_a_crash_leaves_its_traceback_there():
    crashing = (
        "import os, runpy, benchctl.tui.shell.tab as tab\n"
        "os.dup2(os.open('errors.txt', os.O_WRONLY | os.O_CREAT), 2)\n"
        "tab.ChipTab.focus_first = lambda self: 1 / 0\n"
        "runpy.run_module('benchctl', run_name='__main__')"
    )
    with Terminal("-c", crashing) as terminal:
        assert terminal.wait_for_exit() == 1
    assert "ZeroDivisionError" in Path("errors.txt").read_text("utf-8")


def test_quitting_in_a_bring_up_leaves_its_answers_in_its_record():
    with Terminal("-m", "benchctl") as terminal:
        terminal.until("SIMULATED")
        for keys, question in ((b"b", "Serial"), (b"7\r", "LED 1"), (b"\r", "LED 2")):
            terminal.send(keys)
            terminal.until(question)
        terminal.send(b"\x03")
        assert terminal.wait_for_exit() == 0 and b"Traceback" not in terminal.output
    assert "Yes, only this one" in Path("bringup-sc644-7.json").read_text()


@pytest.mark.parametrize("redirection", [">out.txt", "<&-"])
def test_with_no_terminal_to_use_the_app_refuses(redirection):
    with Terminal("-c", REDIRECTED, redirection) as terminal:
        assert terminal.wait_for_exit() == 2
        assert "needs a terminal" in terminal.text


def test_a_stale_size_in_the_environment_is_ignored():
    with Terminal("-m", "benchctl", size=(120, 40), COLUMNS="80", LINES="24") as terminal:
        terminal.until("Registers")
        terminal.until(lambda: "q Quit" in terminal.screen.display[39])


@pytest.mark.parametrize(
    ("variables", "true_colour"),
    [
        ({"TERM": "screen.xterm-256color"}, False),
        ({"STY": "1.pts-0"}, False),
        ({"TERM": "screen-256color", "TMUX": "/tmp/tmux,1,0"}, True),
    ],
)
def test_gnu_screen_is_sent_no_24_bit_colour(variables, true_colour):
    with Terminal("-m", "benchctl", **variables) as terminal:
        terminal.until("q Quit")
        assert (b"38;2;" in terminal.output, b"38;5;" in terminal.output) == (
            true_colour,
            not true_colour,
        )
