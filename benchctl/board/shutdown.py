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
from typing import NamedTuple, NoReturn, Protocol

from benchctl.base.errors import BenchctlError, DeviceError
from benchctl.base.files import SAVE_TIMEOUT_S, finish_saving
from benchctl.board import windows

SILENT_WAIT_S = 1.0


class Budget(NamedTuple):
    """How long each step of ending may take. They come in this order."""

    off_s: float
    bench_s: float
    terminal_s: float  # twice: for the listeners, and for the last words
    saving_s: float


UNHURRIED = Budget(20.0, 15.0, 0.5, SAVE_TIMEOUT_S)
HURRIED = Budget(2.5, 1.25, 0.25, 0.5)  # Windows kills a program 5 s after its window closes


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
    deadline_s = time.perf_counter() + timeout_s
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(max(deadline_s - time.perf_counter(), 0))
    return not any(thread.is_alive() for thread in threads)


def _stop(number: int, budget: Budget = UNHURRIED) -> NoReturn:
    os._exit(128 + number if _wind_up(budget) else 3)


def _wind_up(budget: Budget) -> bool:
    """Leave everything safe, for a process that is about to end. False if any of it failed."""
    _exiting.acquire()  # for good: a second way out waits here for the end
    boards = list(OPEN_BOARDS)
    in_time = _in_threads([board.release for board in boards], budget.off_s)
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

    if not _in_threads([leave_benches], budget.bench_s):
        failures.append("An instrument hangs, so the supply may not be at its usual VIN. Check it.")

    def say_goodbye() -> None:
        errors = os.dup(2)  # a hook may silence it
        for hook in BEFORE_EXIT:
            with suppress(OSError, BenchctlError):
                hook()
        for message in (*farewells, *failures):
            os.write(errors, f"benchctl: {message}\n".encode())

    _in_threads([board.close for board in boards], budget.terminal_s)
    _in_threads([say_goodbye], budget.terminal_s)
    finish_saving(budget.saving_s)
    return not failures


def guard_process() -> None:
    """Have every way of ending a command turn the boards off.

    Call from the main thread before any other starts.
    """
    if sys.platform == "win32":
        windows.on_ending(lambda ending: _stop(signal.SIGINT, _budget(ending)))
        return
    signals = {signal.SIGTERM, signal.SIGINT, signal.SIGQUIT, signal.SIGHUP}
    if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:  # under nohup
        signals.remove(signal.SIGHUP)
    signal.pthread_sigmask(signal.SIG_BLOCK, signals)
    threading.Thread(target=lambda: _stop(signal.sigwait(signals)), daemon=True).start()
    if os.isatty(0):
        threading.Thread(target=_watch_terminal, daemon=True).start()


def leave_exit_to_guard() -> None:
    """Let the guard finish if it has begun to exit.

    Call before exiting. If a signal is being dealt with, this never returns.
    """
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


def _budget(ending: windows.Ending) -> Budget:
    return HURRIED if ending == "closing" else UNHURRIED


def guard_script() -> None:
    """For a user's program: have every way of ending it close the boards."""
    _unwind_on_signals()
    windows.on_ending(_end_script)
    if "multiprocessing" in sys.modules:  # whose workers end without running `atexit`
        from multiprocessing.util import Finalize

        Finalize(None, _release_forgotten, exitpriority=0)


def _end_script(ending: windows.Ending) -> None:
    """Leave the boards safe when Windows ends a Python program.

    Ctrl-C unwinds a program by itself, and the program may have its own use for Ctrl-Break.
    """
    if sys.platform == "win32":
        own_break = ending == "break" and signal.getsignal(signal.SIGBREAK) != signal.SIG_DFL
        if ending != "interrupt" and not own_break:
            _wind_up(_budget(ending))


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
    """Close the benches that are open.

    Call once the boards are off. Returns how the supplies were left, and what failed.
    """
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
    """Tell the user why leaving takes so long.

    Not by `print`, whose lock would be held for good on a stalled terminal.
    """
    with suppress(OSError):
        os.write(2, b"Waiting for the bench's supply or a meter to answer, before leaving.\n")


def keep_bench(bench: Closable) -> None:
    """Have a bench closed at exit, after the boards.

    Call once its instruments are open.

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
