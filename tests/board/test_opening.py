"""Opening a board, and letting go of every board that is still open."""

import json
import signal
from pathlib import Path

import pytest

import benchctl
from benchctl import InputError
from benchctl.board import shutdown
from benchctl.board.board import OpenBoard
from benchctl.board.connection import at_speed, open_board
from benchctl.board.logfile import LogFile
from benchctl.chips.catalog import load_chip
from tests.helpers import write_file
from tests.virtual.usb import Adapter


def kinds_in(path):
    return [json.loads(line)["event"] for line in Path(path).read_text().splitlines()]


@pytest.mark.parametrize(("options", "off"), [({}, True), ({"leave_on": True}, False)])
def test_closing_turns_off_unless_asked_not_to(clock, options, off):
    adapter = Adapter(chip := load_chip("sc644"), clock=clock)
    with open_board(chip, "ftdi", clock, begin=OpenBoard.reset, **options) as board:
        board.set(ldo1="1.8 V")
        assert board.simulated is False
    assert adapter.engine.is_off == off and not adapter.claims


def test_a_failed_beginning_sends_nothing_more_and_frees_the_adapter(clock):
    adapter = Adapter(chip := load_chip("sc644"), clock=clock)
    with pytest.raises(ZeroDivisionError):
        open_board(chip, "ftdi", clock, begin=lambda _: 1 / 0)
    assert adapter.engine.writes == [] and not adapter.claims


def test_only_an_adapter_has_an_automatic_log(wired):
    benchctl.connect("sc644").close()
    assert not Path("state").exists()
    wired("sc644")
    (log,) = Path("state/benchctl/logs").glob("run-*-sc644.jsonl")
    assert kinds_in(log) == ["reset"]


def test_an_automatic_log_that_cannot_be_kept_is_a_warning(clock):
    write_file("state", "a file where the folder should be")
    Adapter(chip := load_chip("sc644"), clock=clock)
    events = []
    open_board(chip, "ftdi", clock, listeners=[events.append])
    assert [event.kind for event in events] == ["warning"]
    assert "no automatic log: " in events[0]["message"] and "state" in events[0]["message"]


def test_a_log_that_was_open_already_outlives_the_board(clock):
    log = LogFile(Path("run.jsonl"), clock.started_unix_s)
    for _ in range(2):
        open_board(load_chip("sc644"), "sim", clock, log=log, begin=OpenBoard.reset).close()
    log.close()
    assert kinds_in("run.jsonl") == 2 * ["reset", *5 * ["write"]]


def test_a_wrong_speed_is_named():
    with pytest.raises(InputError, match="^speed: "):
        at_speed(load_chip("sc620"), "9 MHz")


def test_closing_a_task_closes_its_board_for_good(clock):
    board = open_board(load_chip("sc644"), "sim", clock)
    board.task().close()
    assert board.closed and board not in shutdown.OPEN_BOARDS


def test_at_exit_every_board_is_turned_off_whatever_the_others_do(wired):
    (broken, unplugged), *others = (wired("sc644") for _ in range(3))
    for board, _ in ((broken, unplugged), *others):
        board.set(ldo1="1.8 V")
    others[0][0].subscribe(lambda _: 1 / 0)
    unplugged.unplug()
    (failure,) = shutdown.release_all()
    assert "MAY STILL BE ON" in failure and not shutdown.OPEN_BOARDS
    assert all(adapter.engine.is_off for _, adapter in others)


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="needs SIGHUP")
def test_a_script_unwinds_on_sigterm_and_sighup_unless_it_handles_them(monkeypatch):
    for free, taken in ((signal.SIGTERM, signal.SIGHUP), (signal.SIGHUP, signal.SIGTERM)):
        handlers = {free: signal.SIG_DFL, taken: print}
        with monkeypatch.context() as patch:
            patch.setattr(signal, "getsignal", handlers.get)
            patch.setattr(signal, "signal", handlers.__setitem__)
            shutdown.guard_script()
        with pytest.raises(SystemExit) as caught:
            handlers[free](free, None)
        assert caught.value.code == 128 + free and handlers[taken] is print
