"""Turning off on every way out, without the help of the main thread or an event loop.

Python runs signal handlers only in the main thread, which a stalled terminal can block for
good. So the signals are blocked, and a thread of their own waits for them.
"""

import atexit
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import NoReturn, Protocol

from benchctl.base.errors import BenchctlError, DeviceError
from benchctl.base.files import finish_saving

OFF_TIMEOUT_S = 20.0
BENCH_TIMEOUT_S = 15.0
TERMINAL_TIMEOUT_S = 0.5
SILENT_WAIT_S = 1.0


class Releasable(Protocol):
    @property
    def off_failure(self) -> str | None: ...

    def release(self) -> None: ...

    def close(self) -> None: ...


class Closable(Protocol):
    def close(self) -> str:
        """Returns how the supply is left. Raises DeviceError if it was cut, or is not known."""


OPEN_BOARDS: set[Releasable] = set()
OPEN_BENCHES: set[Closable] = set()  # closed after the boards, and never waited for before
BEFORE_EXIT: list[Callable[[], None]] = []  # such as restoring the terminal
_exiting = threading.Lock()


def _in_threads(jobs: list[Callable[[], None]], timeout_s: float) -> bool:
    """Whether they all ended in time."""

    def run(job: Callable[[], None]) -> None:
        with suppress(DeviceError, OSError):
            job()

    threads = [threading.Thread(target=run, args=(job,), daemon=True) for job in jobs]
    deadline_s = time.monotonic() + timeout_s
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(max(deadline_s - time.monotonic(), 0))
    return not any(thread.is_alive() for thread in threads)


def _stop(number: int) -> NoReturn:
    _exiting.acquire()
    boards = list(OPEN_BOARDS)
    in_time = _in_threads([board.release for board in boards], OFF_TIMEOUT_S)
    failures = [board.off_failure for board in boards if board.off_failure]
    if not in_time:
        failures.append(
            "OUTPUTS MAY STILL BE ON: the adapter hangs. Switch the board's supply off."
        )
    farewells: list[str] = []

    def leave_benches() -> None:
        left, failed = close_benches()
        farewells.extend(left)
        failures.extend(failed)

    if not _in_threads([leave_benches], BENCH_TIMEOUT_S):
        failures.append("An instrument hangs, so the supply may not be at its usual VIN. Check it.")

    def say_goodbye() -> None:
        errors = os.dup(2)  # a hook may silence it
        for hook in BEFORE_EXIT:
            with suppress(OSError, BenchctlError):
                hook()
        for message in (*farewells, *failures):
            os.write(errors, f"benchctl: {message}\n".encode())

    _in_threads([board.close for board in boards], TERMINAL_TIMEOUT_S)
    _in_threads([say_goodbye], TERMINAL_TIMEOUT_S)
    finish_saving()
    os._exit(3 if failures else 128 + number)


def guard_process() -> None:
    """Call from the main thread before any other starts."""
    if sys.platform == "win32":
        _guard_windows()
        return
    signals = {signal.SIGTERM, signal.SIGINT, signal.SIGQUIT, signal.SIGHUP}
    if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:  # under nohup
        signals.remove(signal.SIGHUP)
    signal.pthread_sigmask(signal.SIG_BLOCK, signals)
    threading.Thread(target=lambda: _stop(signal.sigwait(signals)), daemon=True).start()
    if os.isatty(0):
        threading.Thread(target=_watch_terminal, daemon=True).start()


def leave_exit_to_guard() -> None:
    """Call before exiting. If a signal is being dealt with, this never returns."""
    with _exiting:
        pass


def _watch_terminal() -> None:
    """A terminal can close without a SIGHUP."""
    if sys.platform != "win32":
        import select

        poller = select.poll()
        poller.register(0, select.POLLHUP)
        if poller.poll()[0][1] & select.POLLHUP:
            _stop(signal.SIGHUP)


_windows_handlers: list[object] = []  # Windows holds only a pointer


def _guard_windows() -> None:
    if sys.platform == "win32":
        import ctypes

        # Windows calls this in a new thread, for Ctrl-C, Ctrl-Break and a closed console.
        prototype = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)
        _windows_handlers.append(prototype(lambda _: _stop(signal.SIGINT)))
        ctypes.windll.kernel32.SetConsoleCtrlHandler(_windows_handlers[-1], True)


def guard_script() -> None:
    """For a user's program: have every way of ending it close the boards."""
    _unwind_on_signals()
    if "multiprocessing" in sys.modules:  # whose workers end without running `atexit`
        from multiprocessing.util import Finalize

        Finalize(None, _release_forgotten, exitpriority=0)


def _unwind_on_signals() -> None:
    """Let SIGTERM and SIGHUP raise SystemExit, unless the program handles them."""
    if threading.current_thread() is not threading.main_thread():
        return
    for name in ("SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, lambda caught, _: sys.exit(128 + caught))


def release_all() -> list[str]:
    """Turn off and let go of every open board. Returns what failed."""
    boards = list(OPEN_BOARDS)
    for board in boards:
        with suppress(DeviceError):
            board.release()
    for board in boards:  # only now, since a listener may block
        with suppress(Exception):  # nor may its error hide a failure to turn off
            board.close()
    return [board.off_failure for board in boards if board.off_failure]


def close_benches(benches: Iterable[Closable] = OPEN_BENCHES) -> tuple[list[str], list[str]]:
    """Call once the boards are off. Returns how the supplies were left, and what failed."""
    farewells, failures = [], []
    notice = threading.Timer(SILENT_WAIT_S, _say_waiting)
    notice.daemon = True
    with suppress(RuntimeError):  # no thread can start while Python is exiting
        notice.start()
    for bench in list(benches):
        try:
            farewells.append(bench.close())
        except DeviceError as error:
            failures.append(str(error))
    notice.cancel()
    return [farewell for farewell in dict.fromkeys(farewells) if farewell], failures


def say(*messages: str) -> None:
    for message in filter(None, messages):
        print(f"benchctl: {message}", file=sys.stderr)


def _say_waiting() -> None:
    """Not by `print`, whose lock would be held for good on a stalled terminal."""
    with suppress(OSError):
        os.write(2, b"Waiting for the bench's supply or a meter to answer, before leaving.\n")


def keep_bench(bench: Closable) -> None:
    """Call once its instruments are open.

    Exit handlers run newest first, and PyVISA's own closes every instrument.
    """
    OPEN_BENCHES.add(bench)
    atexit.unregister(_release_forgotten)
    atexit.register(_release_forgotten)


@atexit.register
def _release_forgotten() -> None:
    still_on = release_all()
    farewells, failures = close_benches()
    say(*still_on, *farewells, *failures)


if sys.platform != "win32":
    os.register_at_fork(after_in_child=OPEN_BOARDS.clear)  # they are the parent's to close
    os.register_at_fork(after_in_child=OPEN_BENCHES.clear)
