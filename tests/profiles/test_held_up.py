"""A player that is held up moves its schedule. One that is only a little late catches up."""

import json
import signal
import subprocess
import sys
import time
from itertools import pairwise

import pytest

from benchctl.board.connection import open_board
from benchctl.profiles.player import Player
from benchctl.profiles.reader import read_profile
from tests.helpers import MS, ROOT, FakeClock, write_file

BLINK = """
chip: sc644
steps:
- repeat: 10
  steps: [{set: {ldo1: 1.8 V}}, {wait: 100 ms}, {set: {ldo1: off}}, {wait: 100 ms}]
"""
RAMP = "chip: sc624\nsteps: [{ramp: {control: main, from: 1 mA, to: 5 mA, over: 800 ms}}]"


class SuspendedClock(FakeClock):
    """Jumps ahead once, in the first sleep that passes `at_ms`."""

    def __init__(self, at_ms, for_ms):
        super().__init__()
        self.at_ns, self.for_ns = at_ms * MS, for_ms * MS

    def sleep_until(self, due_ns):
        if due_ns > self.at_ns and self.for_ns:
            self.time_ns, self.for_ns = self.at_ns + self.for_ns, 0
        super().sleep_until(due_ns)


def play(text, clock, on_say=lambda player: None, on_step=lambda player: None):
    """The milliseconds between writes, and the warnings."""
    profile, events = read_profile(write_file("p.yaml", text)), []
    with open_board(profile.chip, "sim", clock) as board:
        stop = board.subscribe(events.append)
        player = Player(board, profile, lambda _: on_say(player))
        player.on_step = lambda: on_step(player)
        player.play()
        stop()
    times_s = [event.time_s for event in events if event.kind == "write"]
    gaps_ms = [1000 * (later - earlier) for earlier, later in pairwise(times_s)]
    return gaps_ms, [event["message"] for event in events if event.kind == "warning"]


@pytest.mark.parametrize(("text", "gaps"), [(BLINK, 19), (RAMP, 8)], ids=["steps", "ramp"])
def test_a_suspension_moves_the_schedule_and_warns_once(text, gaps):
    gaps_ms, warnings = play(text, SuspendedClock(at_ms=370, for_ms=3000))
    assert sorted(gaps_ms[-gaps:]) == pytest.approx([100] * (gaps - 1) + [3050], abs=25)
    assert len(warnings) == 1 and " s late" in warnings[0]


def test_a_hold_up_between_steps_leaves_the_next_wait_whole():
    clock = FakeClock()

    def block_once(player):
        if player.done == 3:
            clock.time_ns += 2000 * MS

    gaps_ms, warnings = play(BLINK, clock, on_step=block_once)
    assert sorted(gaps_ms) == pytest.approx([100] * 18 + [2100], abs=5)
    assert len(warnings) == 1 and "2.0 s late" in warnings[0]


def test_a_little_lateness_is_made_up_in_silence():
    gaps_ms, warnings = play(BLINK, SuspendedClock(at_ms=370, for_ms=200))
    assert max(gaps_ms) > 200
    assert (sum(gaps_ms), warnings) == (pytest.approx(1900, abs=5), [])


def test_a_suspension_that_ends_inside_a_long_wait_changes_nothing():
    text = "chip: sc644\nsteps: [{set: {ldo1: 1.8 V}}, {wait: 10 s}, {set: {ldo1: off}}]"
    assert play(text, SuspendedClock(at_ms=1000, for_ms=3000)) == (
        [pytest.approx(10_000, abs=5)],
        [],
    )


def test_waiting_for_fades_is_no_hold_up():
    text = """
chip: sc653
settings: {fade: 32 ms, main: 25 mA, leds: 1}
steps:
- set: {main: 1 mA}
- set: {main: 25 mA}
- set: {main: 1 mA}
- ramp: {control: main, from: 25 mA, to: 20 mA, over: 10 ms}
"""
    gaps_ms, warnings = play(text, FakeClock())
    assert max(gaps_ms) > 500 and warnings == []


def test_a_slow_answer_to_a_prompt_is_no_hold_up():
    clock = FakeClock()
    text = "chip: sc644\nsteps: [{prompt: Go}, {set: {ldo1: 1.8 V}}, {wait: 1 s}, {set: {leds: 1}}]"
    played = play(text, clock, on_say=lambda _: clock.sleep_until(5000 * MS))
    assert played == ([pytest.approx(1000, abs=5)], [])


def test_a_suspension_during_a_pause_is_no_hold_up():
    clock = SuspendedClock(at_ms=150, for_ms=3000)

    def pause_once(player):
        if player.done == 3:
            player.paused.is_set = lambda: clock.time_ns < 4000 * MS

    gaps_ms, warnings = play(BLINK, clock, on_step=pause_once)
    assert sorted(gaps_ms)[:-1] == pytest.approx([100] * 18, abs=5)
    assert max(gaps_ms) > 3000 and warnings == []


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGSTOP")
def test_a_stopped_and_continued_run_sends_no_burst(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    command = [sys.executable, "-m", "benchctl", "run", write_file("p.yaml", BLINK), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        events = []
        for line in process.stdout:
            events.append(json.loads(line))
            if [event["event"] for event in events] == ["reset", "write", "write"]:
                process.send_signal(signal.SIGSTOP)
                time.sleep(1.5)
                process.send_signal(signal.SIGCONT)
    assert process.returncode == 0
    assert any(" s late" in event["message"] for event in events if event["event"] == "warning")
    times_s = [event["time_s"] for event in events if event["event"] == "write"]
    assert times_s[19] - times_s[0] > 3  # 1.9 s of waits, and most of the stop
