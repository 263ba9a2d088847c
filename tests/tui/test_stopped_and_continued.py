"""A shell, a debugger or a limiter of CPU time can stop the app and continue it."""

import os
import signal

from tests.helpers import require_pty
from tests.virtual.supplies import RigolDp832

termios = require_pty()
from tests.tui.test_bench_in_a_terminal import LIVE, draw_a, on_bench  # noqa: E402
from tests.virtual.terminal import Terminal, traced  # noqa: E402


def test_the_app_takes_its_terminal_back_and_gives_it_up_as_it_was():
    with Terminal(*LIVE, VIRTUAL_TRACE="trace.jsonl") as terminal:
        terminal.until(lambda: "leds = 1-6" in terminal.text and not traced()[-1]["off"])
        while terminal.read(0.5):  # so that no redraw is due anyway
            pass
        terminal.process.send_signal(signal.SIGSTOP)
        assert os.WIFSTOPPED(os.waitpid(terminal.process.pid, os.WUNTRACED)[1])
        termios.tcsetattr(terminal.tty, termios.TCSANOW, terminal.modes)  # as a shell does
        os.write(terminal.tty, b"\x1b[?2004l\x1b[2J$ fg")
        terminal.until("$ fg")
        terminal.process.send_signal(signal.SIGCONT)
        terminal.until(lambda: "LIVE" in terminal.text and "$ fg" not in terminal.text)
        terminal.until(lambda: b"\x1b[?2004h" in terminal.output.split(b"$ fg")[-1])  # for pastes
        terminal.send(b"\x18")
        terminal.until(lambda: traced()[-1]["off"])
        terminal.send(b"q")
        assert terminal.wait_for_exit() == 0
        assert termios.tcgetattr(terminal.tty) == terminal.modes


def test_a_request_to_suspend_leaves_all_off_working():
    with Terminal(*LIVE, VIRTUAL_TRACE="trace.jsonl") as terminal:
        terminal.until(lambda: "leds = 1-6" in terminal.text and not traced()[-1]["off"])
        terminal.process.send_signal(signal.SIGTSTP)
        terminal.read_for(0.2)
        terminal.send(b"\x18")
        terminal.until(lambda: traced()[-1]["off"])


def test_ctrl_z_and_fg_after_quitting_does_not_spoil_leaving_the_supply():
    with RigolDp832(draw_a) as supply, on_bench(supply) as terminal:
        terminal.until("3.70 V")
        supply.answering.clear()
        terminal.send(b"q")
        terminal.until("Waiting for the")
        terminal.send(b"\x1a")
        terminal.read_for(0.2)
        terminal.process.send_signal(signal.SIGCONT)
        supply.answering.set()
        assert terminal.wait_for_exit() == 0
        assert b"left on at 3.7 V" in terminal.output and b"Traceback" not in terminal.output


def test_a_supervisors_sigterm_and_sigcont_leave_the_terminal_as_it_was():
    with Terminal(*LIVE) as terminal:
        terminal.until("LIVE")
        terminal.process.terminate()
        while terminal.process.poll() is None:
            terminal.process.send_signal(signal.SIGCONT)
            terminal.read(0.001)
        assert terminal.wait_for_exit() == 143
        assert termios.tcgetattr(terminal.tty) == terminal.modes
