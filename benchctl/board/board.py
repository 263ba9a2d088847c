"""Board: the one way in. It checks limits, orders writes, waits out fades and turns off."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, Self

from benchctl.base.clock import Clock
from benchctl.base.errors import DeviceError, DisconnectedError, InputError, InterruptError
from benchctl.board.events import Listener, State
from benchctl.board.limits import Limits
from benchctl.board.ordering import (
    Action,
    Settle,
    default_writes,
    off_codes,
    off_writes,
    plan_change,
)
from benchctl.board.requests import check_change, check_readable, check_writes
from benchctl.board.shutdown import OPEN_BOARDS
from benchctl.board.wire import Wire
from benchctl.chips.state import ChipState, Codes
from benchctl.chips.values import parse_settings
from benchctl.transports.operations import Read, Reset, SetPin, Write
from benchctl.transports.transport import Encoding, Transport


class Board:
    """One chip on one device. Any thread may call it; `off` never waits its turn."""

    def __init__(self, transport: Transport, clock: Clock, limits: Limits) -> None:
        self.chip, self.clock, self.limits = transport.chip, clock, limits
        self.wire = Wire(transport, clock)
        self.leave_on = False
        self.last_settings: dict[str, int] = {}  # outlives a fault, for `resend`
        self.fade_waits_ns = 0  # in all, so that a player can keep its later waits whole
        self.closed = False
        self.off_failure: str | None = None
        self.on_close = ExitStack()
        self._turn = threading.RLock()
        self._cancel = threading.Event()
        self._tasks = threading.local()
        OPEN_BOARDS.add(self)

    # The public interface, listed in docs/interface.md.

    @property
    def state(self) -> State:
        return State.of(self.known, self.outputs)

    @property
    def simulated(self) -> bool:
        return self.wire.transport.simulated_state is not None

    def set(self, /, **settings: str) -> None:
        """Go to these settings, such as `main="10 mA"`, in an order that flashes no LED."""
        with self._operation():
            self._require_known()
            self.change(parse_settings(self.known, [(n, str(v)) for n, v in settings.items()]))

    def write(self, register: int, value: int, *, force: bool = False) -> None:
        """One raw write. `force` allows reserved codes, but never passes a board limit."""
        if not isinstance(register, int) or not isinstance(value, int):
            raise InputError("a register and its value are whole numbers, as in write(0x01, 0x12).")
        self.write_all([(register, value)], force)

    def read(self) -> dict[int, int]:
        """Every register of a readable chip. Changes nothing."""
        check_readable(self.chip)
        with self._operation(), self._on_wire():
            # The gain comes early, so that the levels can be given in mA.
            values = {
                address: self.wire.send(Read(address)) for address, _ in default_writes(self.chip)
            }
        return dict(sorted(values.items()))

    def reset(self) -> None:
        with self._operation(), self._on_wire():
            self.wire.send(Reset())
            for write in default_writes(self.chip) if self.chip.readable else []:
                self.wire.send(write)
            for name in sorted(self.known.low_pins):
                self.wire.send(SetPin(name, True))

    def resend(self) -> None:
        """Reset, and write the last settings again: after a power cycle or a fault."""
        with self._operation():
            settings = self.last_settings
            check_change(ChipState.after_reset(self.chip), self.limits, settings)
            self.reset()
            self.change(settings)

    def off(self) -> None:
        """Turn every output off now, cutting short any change or wait in another thread."""
        try:
            if not self.closed or self.leave_on or self.off_failure:
                self._turn_off()
        finally:
            self.wire.events.deliver()

    def subscribe(self, listener: Listener) -> Callable[[], None]:
        """Have `listener` called with every later event. Returns what undoes this."""
        return self.wire.events.subscribe(listener)

    def close(self) -> None:
        """Turn off, unless `leave_on`, and let go of the adapter."""
        try:
            self.release()
        finally:
            self.wire.events.deliver()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    # For the layers above.

    @property
    def known(self) -> ChipState:
        return self.wire.state

    @property
    def outputs(self) -> ChipState:
        """The best account of the outputs: the simulated chip itself, if there is one."""
        return self.wire.transport.simulated_state or self.known

    def preview(self, operation: Write) -> Encoding:
        return self.wire.transport.preview(operation)

    def change(self, codes: Codes) -> None:
        with self._operation():
            self._require_known()
            check_change(self.known, self.limits, codes)
            self._perform(plan_change(self.known, codes, self.clock.now_ns()))

    def write_all(self, writes: Sequence[tuple[int, int]], force: bool = False) -> None:
        with self._operation():
            check_writes(self.known, self.limits, writes, force)
            self._perform([Write(*write) for write in writes])

    def ready_ns(self, codes: Codes) -> int:
        """When this change could begin without waiting for a fade."""
        state = self.known
        actions = plan_change(state, codes, self.clock.now_ns()) if state.known else []
        return self._due_ns(actions[0]) if actions else 0

    def note(self, kind: str, **fields: Any) -> None:
        with self.wire.lock:
            self.wire.note(kind, **fields)
        self.wire.events.deliver()

    def check(self) -> None:
        with self._on_wire():
            self.wire.check()

    @property
    def token(self) -> threading.Event:
        """Set by the next `interrupt`."""
        return getattr(self._tasks, "token", None) or self._cancel

    @contextmanager
    def task(self, token: threading.Event | None = None) -> Iterator[None]:
        """Make the calls of this thread one task: once interrupted, none of them sends."""
        outer = getattr(self._tasks, "token", None)
        self._tasks.token = token or self.token
        try:
            yield
        finally:
            self._tasks.token = outer

    def interrupt(self) -> None:
        """End every running task at its next write or wait."""
        stale, self._cancel = self._cancel, threading.Event()
        stale.set()

    def wait_until(self, due_ns: int) -> None:
        token = self.token
        self.clock.sleep_until(due_ns, token)
        if token.is_set():
            raise InterruptError("stopped by all off.")

    def release(self) -> None:
        """`close`, without calling a listener, which could block."""
        self.interrupt()
        with self.wire.lock, self.on_close:
            if self.closed:
                return
            try:
                self.prepare_to_leave_on() if self.leave_on else self._turn_off()
            except DeviceError as error:
                self.off_failure = str(error)
                raise
            finally:
                self.wire.gone = "this board is closed. Connect again."
                self.wire.transport.close()
                self.closed = True
                OPEN_BOARDS.discard(self)

    def prepare_to_leave_on(self) -> None:
        """A released pin floats high, which would switch its LDO on."""
        with self.wire.lock:
            for ldo in self.chip.of_kind("ldo"):
                if ldo.bits and ldo.gate in self.known.low_pins and self.known.value(ldo) != 0:
                    message = f"{ldo.gate} floats high once released, so {ldo.name} is written off"
                    self.wire.note("warning", message=message)
                    off = self.known.with_codes({ldo.name: ldo.off_code or 0})
                    self._write_each([Write(ldo.bits.register, off.registers[ldo.bits.register])])

    def _turn_off(self) -> None:
        self.interrupt()
        with self.wire.lock:
            self.last_settings = self.last_settings | off_codes(self.chip)
            try:
                self._write_each(off_writes(self.known))
            finally:
                self.interrupt()  # a change begun meanwhile was planned from the old state

    def _write_each(self, writes: list[Write]) -> None:
        """Writes that turn things off: one failing is no reason to skip the next."""
        errors = []
        for write in writes:
            try:
                self.wire.send(write)
            except DeviceError as error:
                errors.append(error)
        if errors:
            raise type(errors[-1])(
                f"THE {self.chip.label}'S OUTPUTS MAY STILL BE ON. Switch the board's supply off. "
                f"Turning off failed: {errors[0]}"
            )

    def _require_known(self) -> None:
        if self.wire.gone:
            raise DisconnectedError(self.wire.gone)
        if not self.known.known:
            raise DeviceError("the chip's state is not known after a fault. Resend or reset first.")

    @contextmanager
    def _operation(self) -> Iterator[None]:
        with self.task(), self._turn:
            settings = self.last_settings
            try:
                yield
            except DeviceError:
                self.last_settings = settings
                raise
            if self.known.known:
                codes, controls = self.known.codes(), self.chip.controls
                self.last_settings = {
                    n: c for n, c in codes.items() if c not in controls[n].reserved
                }

    @contextmanager
    def _on_wire(self) -> Iterator[None]:
        try:
            with self.wire.lock:
                self.wait_until(0)
                yield
        finally:
            self.wire.events.deliver()

    def _perform(self, actions: Sequence[Action]) -> None:
        for action in actions:
            due_ns = self._due_ns(action)
            self.fade_waits_ns += max(due_ns - self.clock.now_ns(), 0)
            self.wait_until(due_ns)
            with self._on_wire():
                if not isinstance(action, Settle):
                    self.wire.send(action)

    def _due_ns(self, action: Action) -> int:
        state = self.known
        if isinstance(action, Settle) and action.bank in state.fades:
            return state.fades[action.bank].safe_ns
        if isinstance(action, Write):
            return max((fade.safe_ns for _, fade in state.locked_by(*action)), default=0)
        return 0
