import queue
import threading
import time

import pytest

from benchctl import InterruptError
from benchctl.base.clock import Clock
from benchctl.board.connection import open_board
from benchctl.board.worker import BoardWorker
from benchctl.chips.catalog import load_chip


class HeldClock(Clock):
    """Frames take no time, and a fade never ends until `time_ns` is moved."""

    time_ns = 0

    def __init__(self):
        super().__init__()
        self.waiting = threading.Event()

    def now_ns(self):
        return self.time_ns

    def sleep_until(self, due_ns):
        if threading.current_thread().name.endswith("gate"):
            self.time_ns = max(self.time_ns, due_ns)
        else:
            self.waiting.set()
            time.sleep(0.001)


@pytest.fixture
def fading():
    """An SC653 in the middle of a fade, and its later writes."""
    board = open_board(load_chip("sc653"), "sim", HeldClock())
    board.reset()
    board.set(fade="8 ms", main="1 mA", leds="all", ldo1="1.8 V")
    writes = queue.Queue()
    board.subscribe(lambda event: writes.put((event["register"], event["value"])))
    return board, lambda: writes.get(timeout=10)


def test_slider_input_waits_as_its_newest_value_and_turning_off_goes_first(fading):
    board, next_write = fading
    worker = BoardWorker(board, lambda _: None)
    for code in (6, 7, 8):
        worker.change({"main": code}, sliding=True)
    worker.change({"ldo1": 0})
    assert next_write() == (2, 0)
    board.clock.time_ns += 10**9
    assert next_write() == (0, 8)
    worker.stop()


def test_nothing_else_is_dropped(fading):
    board, next_write = fading
    worker = BoardWorker(board, lambda _: None)
    for mask in (7, 3, 1):
        worker.change({"leds": mask})
    assert [next_write() for _ in range(3)] == [(1, 7), (1, 3), (1, 1)]
    worker.stop()


def test_all_off_jumps_a_wait_and_the_queue(fading):
    board, next_write = fading
    done = queue.Queue()
    worker = BoardWorker(board, done.put)
    worker.change({"main": 31})
    worker.change({"ldo2": 1})
    assert board.clock.waiting.wait(10)
    worker.off()
    assert [next_write() for _ in range(3)] == [(1, 0), (2, 0), (3, 0)]
    assert [done.get(timeout=10), done.get(timeout=10)] == [None, None]
    assert worker.idle and board.state.settings["main"] == "1 mA"
    worker.stop()


def test_a_task_sends_nothing_more_after_all_off(fading):
    board, _ = fading
    task = board.task()
    board.off()
    with pytest.raises(InterruptError):
        task.set(leds="1")
    assert board.state.leds_ma == [0, 0, 0, 0]


def test_only_the_same_sliders_input_is_replaced(fading):
    board, next_write = fading
    worker = BoardWorker(board, lambda _: None)
    worker.change({"main": 6}, sliding=True)
    worker.change({"fade": 0}, sliding=True)
    worker.change({"fade": 7})
    board.clock.time_ns += 10**9
    assert [next_write() for _ in range(3)] == [(0, 6), (4, 0), (4, 7)]
    worker.stop()


@pytest.mark.parametrize(
    ("codes", "jumps"),
    [
        ({"leds": 0b0001}, True),
        ({"enl1": 0}, True),
        ({"leds": 0b1001}, False),
        ({"ldo2": 1}, False),
        ({"fade": 0}, False),
    ],
)
def test_only_turning_off_goes_before_slider_input_that_waits(fading, codes, jumps):
    board, _ = fading
    board.set(leds="1-2")
    levels = queue.Queue()
    worker = BoardWorker(board, lambda _: levels.put(board.state.registers[0]))
    worker.change({"main": 6}, sliding=True)
    worker.change(codes)
    assert not worker.idle
    if not jumps:
        time.sleep(0.02)  # long enough for it to go first, if it wrongly would
        board.clock.time_ns += 10**9
    assert levels.get(timeout=10) == (5 if jumps else 6)
    worker.stop()


def test_a_jobs_error_is_reported_and_the_worker_goes_on(fading):
    board, _ = fading
    done, idle = queue.Queue(), []
    worker = BoardWorker(board, done.put)
    worker.submit(lambda _: 1 / 0)
    worker.submit(lambda _: idle.append(worker.idle))
    assert isinstance(done.get(timeout=10), ZeroDivisionError)
    assert done.get(timeout=10) is None and idle == [False]
    worker.stop()


def test_slider_input_that_changes_nothing_or_follows_a_fault_does_not_end_the_worker(wired):
    done = queue.Queue()
    board, _ = wired("sc644", reset=False)
    worker = BoardWorker(board, done.put)
    worker.change({"main": 0}, sliding=True)
    assert "not known" in str(done.get(timeout=10))
    board.reset()
    worker.change({"main": 0}, sliding=True)
    assert done.get(timeout=10) is None
    worker.stop()


def test_an_idle_worker_notices_an_unplug(wired, monkeypatch):
    monkeypatch.setattr("benchctl.board.worker.CHECK_EVERY_S", 0.001)
    done = queue.Queue()
    board, adapter = wired("sc644")
    worker = BoardWorker(board, done.put)
    time.sleep(0.02)  # checks that find nothing are not reported
    adapter.unplug()
    assert "unplugged" in str(done.get(timeout=10))
    worker.stop()


def test_a_stopped_worker_leaves_no_thread(fading):
    before = set(threading.enumerate())
    worker = BoardWorker(fading[0], lambda _: None)
    (thread,) = set(threading.enumerate()) - before
    worker.stop()
    thread.join(10)
    assert thread.daemon and not thread.is_alive()
