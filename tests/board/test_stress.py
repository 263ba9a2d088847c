"""Threads, listeners and signals at once. The choices are seeded; the interleaving is not."""

import signal
import sys
import threading
from contextlib import suppress
from random import Random

import pytest

from benchctl import InterruptError, LimitError
from benchctl.board.limits import Limits

ROUNDS = 40
MA = 10**6
CHANGES = {
    "sc620": [
        {"gain": "125 uA", "led1": "6.25 mA", "leds": "1-2"},
        {"gain": "500 uA"},
        {"led1": "code:10", "led2": "code:20", "leds": "all"},
        {"led1": "code:50"},
    ],
    "sc644": [
        {"fade": "8 ms", "main": "10 mA", "leds": "1-4", "ldo1": "2.8 V"},
        {"main": "1 mA", "banks": "1-3/4-6", "sub": "5 mA", "leds": "all"},
        {"fade": "off", "ldo2": "1.8 V"},
        {"main": "25 mA"},
    ],
}


@pytest.fixture
def hasty_threads():
    usual_s = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(usual_s)


@pytest.mark.skipif(not hasattr(signal, "SIGUSR1"), reason="needs POSIX signals")
@pytest.mark.parametrize("name", CHANGES)
def test_no_write_follows_off_and_nothing_deadlocks(wired, hasty_threads, request, name):
    board, adapter = wired(name, Limits(max_current_na=10 * MA))
    random, failures, offs = Random(name), [], []
    task = board.task()

    def change(through, chooser):
        with suppress(LimitError):
            chooser.choice([through.resend, *[lambda: through.set(**pick(chooser))] * 5])()

    def pick(chooser):
        return chooser.choice(CHANGES[name])

    def keep_changing(through, chooser):
        with suppress(InterruptError):
            while True:
                change(through, chooser)

    def meddle(_):
        if random.random() < 0.1:
            with suppress(InterruptError):
                change(task, random)

    def turn_off(*_):
        board.off()
        offs.append(adapter.engine.state)

    def start(work, *arguments):
        thread = threading.Thread(target=work, args=arguments, daemon=True)
        thread.start()
        return thread

    def soon(act, chooser):
        threading.Event().wait(chooser.random() / 50)
        act()

    def send_signal():
        signal.pthread_kill(threading.main_thread().ident, signal.SIGUSR1)

    usual_hook, threading.excepthook = threading.excepthook, failures.append
    usual_handler = signal.signal(signal.SIGUSR1, turn_off)
    request.addfinalizer(lambda: setattr(threading, "excepthook", usual_hook))
    request.addfinalizer(lambda: signal.signal(signal.SIGUSR1, usual_handler))
    stop = board.subscribe(meddle)
    for _ in range(ROUNDS):
        task = board.task()
        offs.clear()
        choosers = [Random(random.random()) for _ in range(6)]
        ways_out = [turn_off, turn_off, send_signal]
        threads = [start(keep_changing, task, chooser) for chooser in choosers[:2]]
        threads += [start(soon, *pair) for pair in zip(ways_out, choosers[2:5], strict=True)]
        keep_changing(task, choosers[5])  # so that the signal lands inside a call
        for thread in threads:
            thread.join(60)
        assert not any(thread.is_alive() for thread in threads) and failures == []
        while len(offs) < len(ways_out):
            threading.Event().wait(0.001)
        assert adapter.engine.is_off
        assert all(state.registers == adapter.engine.state.registers for state in offs)
    stop()
    assert 0 < max(adapter.engine.peak_na) <= 10 * MA
    times_s = [event.time_s for event in board.heard]
    assert times_s == sorted(times_s)
    assert sum(event.kind == "write" for event in board.heard) == len(adapter.engine.writes)
