"""What a signal sets going, in this process, with the final exit caught."""

import os
import signal
import sys
import threading

import pytest

from benchctl.base import files
from benchctl.board import shutdown


@pytest.fixture
def stop(monkeypatch):
    """Deals with a signal, and returns the exit status."""
    monkeypatch.setattr(os, "_exit", sys.exit)
    monkeypatch.setattr(shutdown, "_exiting", threading.Lock())
    monkeypatch.setattr(files, "_saving", threading.RLock())
    monkeypatch.setattr(shutdown, "BEFORE_EXIT", [])

    def deal_with(number):
        with pytest.raises(SystemExit) as caught:
            shutdown._stop(number)
        return caught.value.code

    return deal_with


def test_a_signal_turns_every_board_off_before_any_hook_runs(wired, stop):
    boards, seen = [wired("sc644") for _ in range(2)], []
    for board, _ in boards:
        board.set(ldo1="1.8 V")
    shutdown.BEFORE_EXIT.append(lambda: seen.extend(a.engine.is_off for _, a in boards))
    assert stop(signal.SIGTERM) == 143
    assert seen == [True, True] and not shutdown.OPEN_BOARDS


def test_a_failure_to_turn_off_is_told_although_a_hook_fails(wired, stop, capfd):
    board, adapter = wired("sc644")
    board.set(leds="1")
    adapter.unplug()
    shutdown.BEFORE_EXIT.append(lambda: os.close(-1))
    assert stop(signal.SIGINT) == 3
    assert "benchctl: THE SC644'S OUTPUTS MAY STILL BE ON" in capfd.readouterr().err


def test_an_adapter_that_hangs_holds_up_neither_the_others_nor_the_exit(
    wired, stop, capfd, monkeypatch
):
    monkeypatch.setattr(shutdown._stop, "__defaults__", (shutdown.UNHURRIED._replace(off_s=0.3),))
    (_, hanging), (board, adapter) = wired("sc644"), wired("sc644")
    board.set(ldo1="1.8 V")
    go_on = threading.Event()
    hanging.catch_up = lambda: go_on.wait(20)
    try:
        assert stop(signal.SIGINT) == 3
        assert "the adapter hangs" in capfd.readouterr().err
        assert adapter.engine.is_off
    finally:
        go_on.set()


def test_a_script_that_ends_unplugged_is_told_so(wired, capsys):
    board, adapter = wired("sc644")
    board.set(leds="1")
    adapter.unplug()
    shutdown._release_forgotten()
    assert "MAY STILL BE ON" in capsys.readouterr().err
