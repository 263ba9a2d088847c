"""A chip on a device, for any thread to call.

Requests go to the gate, in its own thread. Fades are waited for and listeners are called here,
in the caller's, where they hold nobody else up.
"""

import os
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from copy import copy
from functools import partial
from typing import Any, Self, TypeVar

from benchctl.base.clock import MS, Clock
from benchctl.base.errors import DeviceError
from benchctl.board.events import Listener, State
from benchctl.board.gate import Gate, Unfinished
from benchctl.board.jobs import Job, JobThread
from benchctl.board.limits import Limits
from benchctl.board.logfile import RunLog
from benchctl.board.requests import check_readable, check_writes
from benchctl.board.shutdown import OPEN_BOARDS
from benchctl.board.write_order import due_ns, plan_change
from benchctl.chips.state import ChipState, Codes
from benchctl.transports.operations import TriggeredWrite, Write
from benchctl.transports.simulator.transport import SimulatedTransport
from benchctl.transports.transport import Transport

T = TypeVar("T")
POLL_NS = 20 * MS  # how soon a wait notices that it is cancelled. Off does not wait for that


class OpenBoard:
    """A chip on an open device, to set, read and turn off.

    Each call is a task of its own, unless it is made through `task()`.
    """

    def __init__(self, transport: Transport, clock: Clock, limits: Limits, leave_on: bool) -> None:
        self.chip, self.clock = transport.chip, clock
        self.device, self.description = transport.device, transport.description
        self.simulated = transport.simulated_state is not None
        self.preview, self.holds_low = transport.preview, transport.holds_low
        self.fade_waits_ns = 0  # by this task, so that a player can keep its later waits whole
        self.on_close = ExitStack()
        self.run_log: RunLog | None = None
        self._gate = Gate(transport, clock, limits, leave_on)
        self._thread = JobThread(f"{self.chip.name} gate")
        self._process_id = os.getpid()
        self._ticket: int | None = None
        self.whole = self  # of which a task is a copy
        OPEN_BOARDS.add(self)

    @property
    def known(self) -> ChipState:
        return self._gate.wire.state

    @property
    def outputs(self) -> ChipState:
        """The best account of the outputs: the simulated chip itself, if there is one."""
        return self._gate.wire.transport.simulated_state or self.known

    @property
    def state(self) -> State:
        return State.of(self.known, self.outputs)

    @property
    def gone(self) -> str | None:
        """Why nothing more can be sent."""
        return self._gate.wire.gone

    @property
    def gone_while_off(self) -> bool:
        """Whether every output was known to be off when the adapter went."""
        return self._gate.wire.known_off and self.gone is not None

    @property
    def closed(self) -> bool:
        return self._gate.closed

    @property
    def held_low(self) -> str | None:
        """Why every pin is held low, if it is."""
        return self._gate.held_low

    @property
    def off_failure(self) -> str | None:
        return self._gate.off_failure

    @property
    def last_settings(self) -> dict[str, int]:
        return self._gate.last_settings.codes

    @property
    def limits(self) -> Limits:
        return self._gate.limits

    @limits.setter
    def limits(self, limits: Limits) -> None:
        self._gate.limits = limits

    @property
    def leave_on(self) -> bool:
        return self._gate.leave_on

    def leave_alone(self) -> None:
        """The chip may have no supply, or not answer. Until it is sent something, closing won't."""
        self._gate.is_left_alone = True

    def take_charge(self) -> None:
        """The chip has its supply, so closing turns it off again."""
        self._gate.is_left_alone = False

    def ready_ns(self, codes: Codes) -> int:
        """When this change could begin without waiting for a fade."""
        state = self.known
        actions = plan_change(state, codes, self.clock.now_ns()) if state.is_complete else []
        return due_ns(state, actions[0]) if actions else 0

    # Requests.

    def set(self, /, **settings: str) -> None:
        texts = [(name, str(value)) for name, value in settings.items()]
        self._carry_out(partial(self._gate.set, settings=texts))

    def change(self, codes: Codes) -> None:
        self._carry_out(partial(self._gate.change, codes=codes))

    def resend(self) -> None:
        self._carry_out(self._gate.resend)

    def write(self, register: int, value: int, *, force: bool = False) -> None:
        self.write_all([(register, value)], force)

    def write_all(self, writes: Sequence[tuple[int, int]], force: bool = False) -> None:
        ticket = self._take_ticket()
        check_writes(self.known, self.limits, writes, force, self.clock.now_ns())
        for write in writes:
            self._write(ticket, Write(*write), force)

    def write_with_trigger(self, register: int, value: int) -> None:
        """An adapter also pulses its trigger pin. A serial cable has none."""
        self._write(self._take_ticket(), TriggeredWrite(register, value), force=False)

    def _write(self, ticket: int, write: Write, force: bool) -> None:
        while ready_ns := self._call(partial(self._gate.write, ticket, write, force)):
            self._wait_for_fade(ticket, ready_ns)

    def read(self) -> dict[int, int]:
        check_readable(self.chip)
        return self._call(partial(self._gate.read, self._take_ticket()))

    def reset(self) -> None:
        self._call(partial(self._gate.reset, self._take_ticket()))

    def shut_down(self, reason: str) -> None:
        """Hold every pin low until `wake`. An SC620's EN may not be wired, so turn it off first.

        A listener, which may block or fail, hears of it only with the next call.
        """
        self._thread.finish(Job(partial(self._gate.shut_down, reason)))

    def wake(self) -> None:
        """End a shutdown, and reset."""
        self._call(partial(self._gate.wake, self._take_ticket()))

    def lose_simulated_power(self) -> None:
        """The simulated chip forgets its registers. As with a real one, the gate is not told."""
        if isinstance(transport := self._gate.wire.transport, SimulatedTransport):
            self._call(transport.lose_power)

    def check(self) -> None:
        """Raise if the adapter has gone, or this task was cancelled."""
        self._call(partial(self._gate.check, self._take_ticket()))

    def note(self, kind: str, /, **fields: Any) -> None:
        self._call(partial(self._gate.wire.note, kind, **fields))

    def subscribe(self, listener: Listener) -> Callable[[], None]:
        return self._gate.wire.events.subscribe(listener)

    def catch_up(self, listener: Listener) -> None:
        """Wait for any write that is on its way, and tell this one listener of all that was sent.

        The chip takes a frame before the adapter has said that it left, and so before it is known.
        """
        self._thread.finish(Job(lambda: None))
        self._gate.wire.events.deliver(only=listener)

    # Tasks.

    def task(self) -> Self:
        """This board, for calls that are one task: once it is cancelled, none of them sends."""
        task = copy(self)
        task._ticket = self._take_ticket()
        return task

    def interrupt(self) -> None:
        """Cancel every task, at its next write or wait."""
        self._gate.cancel()

    @property
    def cancelled(self) -> bool:
        return self._take_ticket() != self._gate.ticket

    def raise_if_cancelled(self) -> None:
        self._gate.check_ticket(self._take_ticket())

    def wait_until(self, due_ns: int) -> None:
        self._wait(self._take_ticket(), due_ns)

    # Ways out.

    def off(self) -> None:
        self._finish_off(self._off_job())

    def begin_off(self) -> Callable[[], None]:
        """Returns at once, with what waits for the end and raises any failure."""
        job = self._off_job()
        self._thread.submit(job)
        return partial(self._finish_off, job)

    def keep_on(self) -> None:
        """The work is done, and the outputs are to stay on after closing."""
        self._gate.leave_on = True
        self._call(self._gate.prepare_to_leave_on)

    def close_off(self) -> None:
        """`close`, with the outputs off whatever the user asked for at the start."""
        self._gate.leave_on = False
        self.close()

    def release(self) -> None:
        """Turn off, unless `leave_on`, and let go of the adapter. No listener is called."""
        self._thread.finish(self._close_job())

    def close(self) -> None:
        """`release`, then tell the listeners and close the logs."""
        if os.getpid() != self._process_id:
            return
        try:
            self._finish_off(self._close_job())
        finally:
            if self.closed:  # else an interrupt came first, and exiting will close it
                self.on_close.close()
                OPEN_BOARDS.discard(self.whole)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _off_job(self) -> Job[None]:
        self.interrupt()
        return Job(self._gate.turn_off)

    def _close_job(self) -> Job[None]:
        def close() -> None:
            try:
                self._gate.close()
            finally:
                self._thread.stop()

        self.interrupt()
        return Job(close)

    def _finish_off(self, job: Job[None]) -> None:
        try:
            self._finish(job)
        except (KeyboardInterrupt, SystemExit):
            if self.off_failure:  # the interrupt is raised in its place
                print(f"benchctl: {self.off_failure}", file=sys.stderr)
            raise

    def _take_ticket(self) -> int:
        return self._gate.ticket if self._ticket is None else self._ticket

    def _carry_out(self, begin: Callable[[int], Unfinished | None]) -> None:
        """After each wait the rest is planned anew, since others may have written meanwhile."""
        ticket = self._take_ticket()
        rest = self._call(partial(begin, ticket))
        while rest:
            self._wait_for_fade(ticket, rest.due_ns)
            rest = self._call(partial(self._gate.change, ticket, rest.codes))

    def _wait_for_fade(self, ticket: int, due_ns: int) -> None:
        self.fade_waits_ns += max(due_ns - self.clock.now_ns(), 0)
        self._wait(ticket, due_ns)

    def _wait(self, ticket: int, due_ns: int) -> None:
        self._gate.check_ticket(ticket)
        while (now_ns := self.clock.now_ns()) < due_ns:
            self.clock.sleep_until(min(due_ns, now_ns + POLL_NS))
            self._gate.check_ticket(ticket)

    def _call(self, work: Callable[[], T]) -> T:
        return self._finish(Job(work))

    def _finish(self, job: Job[T]) -> T:
        if os.getpid() != self._process_id:
            raise DeviceError(
                f"this board belongs to process {self._process_id}, which opened it, and not to "
                "a forked child. Call it from there, or close it there and connect here."
            )
        try:
            result = self._thread.finish(job)
        except BaseException:
            with suppress(Exception):  # a listener's error must not hide the board's
                self._gate.wire.events.deliver()
            raise
        self._gate.wire.events.deliver()
        return result
