"""Commands and replies over a port, kept in step: no query is given another's reply.

Replies carry no label, so one line too many would give every later point the reading of the point
before. Anything unasked therefore stops the run, and a reading counts only if the answer to an
*IDN? is the very next line. After a timeout, all that comes before that answer is dropped.
"""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from time import perf_counter, sleep

from benchctl.base.quantities import MILLI, ONE
from benchctl.base.text import plain, quote
from benchctl.instruments.address import SERIAL_NUMBERS, SERIAL_WORDS, Address, behind_prologix
from benchctl.instruments.dialect import Dialect
from benchctl.instruments.instrument import InstrumentError
from benchctl.instruments.ownership import claim
from benchctl.instruments.port import MAX_REPLY_BYTES, Port, VisaPort
from benchctl.instruments.prologix import PrologixPort
from benchctl.instruments.usbaccess import permission_cure

TIMEOUT_MS = 5000
USUAL_BAUD = 9600
FIRST_PAUSE_NS = 20 * MILLI  # a Siglent on USB loses a reply that is read sooner
QUIET_S = 0.05  # a silence this long ends a reply that has no line end
PROBE_S = 0.3  # how long a serial instrument gets to answer each way of asking who it is
_IDENTITY = re.compile(r"[A-Za-z][ -~]{4,}")
_LINE = re.compile(rb"[\s\0]*([^\s\0][^\r\n]*)[\r\n]")
_BLANK = b" \t\r\n\0"
_TIMED_OUT = "it timed out"
_CHECK_CABLE = "Check its address, its cable, and that remote control is on."


class NoAnswerError(InstrumentError):
    """The wait for a reply ran out, which is how an instrument refuses a query."""


class Link:
    """Opening one asks who is there. Hold `lock` over commands that belong together."""

    def __init__(
        self, role: str, address: Address, named: Dialect | None, usual_bauds: Collection[int]
    ) -> None:
        """Open the port.

        `role` is as in a message: `supply`, `input meter`. `named` is the bench's `model`.
        """
        self._who = f"the {role} at {address.resource}"
        self._dialect = named or Dialect()
        self._line_end = b"\n"
        self._heard = b""  # read from the port, and not yet taken as a reply
        self._ready_at = 0.0
        self._in_step = True
        self._closed = False
        self._remote: tuple[str, ...] = ()  # the commands that take the instrument over
        self._hand_back = ""
        self._is_handed_back = False
        given = {name: getattr(address, name) for name in (*SERIAL_NUMBERS, *SERIAL_WORDS)}
        self._given = {name: value for name, value in given.items() if value is not None}
        self._claim = claim(address.resource, self._who)
        try:
            self._port = self._open_port(address.resource)
        except BaseException:
            self._claim.release()
            raise
        self.lock = self._port.lock
        try:
            with self.lock, self._explained("opened"):
                settings = {"baud": USUAL_BAUD, **self._dialect.serial, **self._given}
                self._port.configure(settings)
                may_vary = self._port.is_serial and "baud" not in self._given
                others = sorted({USUAL_BAUD, *usual_bauds} - {settings["baud"]}) if may_vary else []
                self.identity = self._find_identity(not named or bool(named.reply_bytes), others)
        except BaseException:
            self.close()
            raise
        self.name = plain(" ".join(" ".join(self.identity.split(",")[:3]).split()))[:80]

    @property
    def model(self) -> str:
        """The maker and the model, for a message about every instrument of that kind."""
        maker_and_model = " ".join(self.identity.split(",")[:2])
        return plain(" ".join(maker_and_model.split()))[:80]

    def adopt(self, dialect: Dialect) -> None:
        """Take up an instrument's dialect, once it is known who is there."""
        self._dialect = dialect
        self._ready_at = perf_counter() + dialect.pause_ns / ONE
        # The baud rate and the framing have just worked, so they stay.
        more = {key for key in ("stop_bits", "flow_control") if key not in self._given}
        with self._explained("set up"):
            self._port.configure({k: v for k, v in dialect.serial.items() if k in more})
        scpi_on_serial = self._port.is_serial and not dialect.reply_bytes
        self._hand_back = dialect.local or ("SYST:LOC" if scpi_on_serial else "")
        self._remote = dialect.remote or (("SYST:REM",) if scpi_on_serial else ())
        for command in self._remote:
            self.tell(command)

    def free_panel(self) -> None:
        """Let a person use the front panel, until the next command. Nothing is raised."""
        with self.lock:
            if self._dialect.locks_panel and self._claim.held and not self._closed:
                self._go_to_local()

    def refusal(self, cause_and_cure: str) -> InstrumentError:
        """A fault whose cure is on the front panel, which is therefore freed."""
        self.free_panel()
        return self.fault(cause_and_cure)

    def fault(
        self, cause_and_cure: str, kind: type[InstrumentError] = InstrumentError
    ) -> InstrumentError:
        return kind(f"{self._who} {cause_and_cure}")

    def garbled(self, query: str, reply: str, expected: str) -> InstrumentError:
        self._in_step = False
        return self.fault(
            f"answered {quote(reply)} to {query}, which is not {expected}. Check its command "
            "language, its baud rate, and that no other program is using it."
        )

    def tell(self, command: str) -> None:
        """Send a command, even when out of step, since it may be what switches a supply off."""
        with self.lock, self._explained("set"):
            self._send(command, self._dialect.setting_pause_ns)

    def pause(self, time_ns: int) -> None:
        sleep(time_ns / ONE)

    def ask(self, query: str, reply_bytes: int = 0) -> str:
        """Send a query, and return its reply.

        `reply_bytes` is for a reply of another length than the dialect's usual one.
        """
        with self.lock, self._explained("read"):
            self._require_open()
            if not self._in_step:
                self._catch_up()
            self._in_step = False  # until the reply is in, whatever ends the wait
            self._wait_until_ready()
            self._refuse_unasked()
            self._send(query)
            if count := reply_bytes or self._dialect.reply_bytes:
                reply = self._read_count(count)
            else:
                reply = self._read_line(_deadline())
            self._refuse_unasked()
            self._in_step = True
            return reply

    def measure(self, query: str) -> str:
        """A reading counts only if the identity comes next, so no line can have slipped in."""
        with self.lock:
            reply = self.ask(query)
            if not self._dialect.reply_bytes:
                after = self.ask("*IDN?")
                if not after.startswith(self.identity):
                    raise self._out_of_step(after)
            return reply

    def close(self) -> None:
        if self._closed or not self._claim.held:  # in a forked child it is the parent's to close
            return
        self._closed = True  # first, so that a thread which waits for a reply gives up
        try:
            with self.lock:
                self._go_to_local()
                self._port.close()
        finally:
            self._claim.release()

    def _go_to_local(self) -> None:
        if self._is_handed_back:
            return
        self._is_handed_back = True
        if self._hand_back:
            with suppress(Exception):  # it may be gone already
                self._write(self._hand_back, self._dialect.setting_pause_ns)
        self._port.go_to_local()

    def _open_port(self, resource: str) -> Port:
        try:
            with self._explained("opened"):
                if behind := behind_prologix(resource):
                    return PrologixPort(*behind, self._who, TIMEOUT_MS / 1000)
                return VisaPort(resource, TIMEOUT_MS / 1000)
        except InstrumentError:
            if cure := permission_cure(resource):
                raise self.fault(f"is plugged in, with no permission to open it. {cure}") from None
            raise

    def _find_identity(self, probe: bool, other_bauds: list[int]) -> str:
        """Ask who is there, at each baud rate in turn.

        If no rate works, the fault at the first is the one that is told.
        """
        try:
            return self._identify(probe)
        except (TimeoutError, InstrumentError):
            for baud in other_bauds:
                self._line_end, self._hand_back = b"\n", ""
                self._port.configure({"baud": baud})
                self._send("")  # ends the noise that it has heard so far
                with suppress(TimeoutError, InstrumentError):
                    return self._identify(probe)
            raise

    def _identify(self, probe: bool) -> str:
        """A Korad wants no line end, a Tenma wants one, and an E3631A wants SYST:REM first.

        A DP800 may want CR LF. That comes last, or a slow answer to LF would be taken for it.
        """
        self._drain(QUIET_S if self._port.is_serial else 0)
        if not self._port.is_serial:
            self._send("*IDN?", FIRST_PAUSE_NS)
            return self._read_identity()
        if probe:
            self._port.write(b"*IDN?")
            if self._hear(PROBE_S):
                self._line_end = b""
                return self._read_identity()
        self._port.write(b"\n" if probe else b"*IDN?\n")
        if not self._hear(PROBE_S):
            self._hand_back = "SYST:LOC"
            self._send("SYST:REM")
            self._send("*IDN?")
            try:
                identity = self._read_identity()
            except TimeoutError:
                if not self._answers_to_cr_lf():
                    raise
                identity = self._read_identity()
            self._drain(PROBE_S)  # it may only have been slow, and so answer twice
            return identity
        return self._read_identity()

    def _answers_to_cr_lf(self) -> bool:
        self._port.write(b"\r\n*IDN?\r\n")  # the first ends all that it has heard so far
        if not self._hear(PROBE_S):
            return False
        self._line_end = b"\r\n"
        return True

    def _read_identity(self, expected: str = "") -> str:
        """Lines before it answer older queries, and are dropped."""
        deadline, line = _deadline(), ""
        while True:
            try:
                line = self._read_line(deadline, until_quiet=self._port.is_serial)
            except TimeoutError:
                if line:
                    raise self.garbled("*IDN?", line, "its identity") from None
                raise
            if (match := _IDENTITY.match(line)) and line.startswith(expected):
                return match[0].strip()

    def _catch_up(self) -> None:
        """Replies come in order, so whatever was late is past once the identity has come."""
        self._drain(0)
        self._send("*IDN?")
        self._read_identity(self.identity)
        self._drain(QUIET_S)

    def _drain(self, quiet_s: float) -> None:
        deadline = _deadline()
        self._heard = b""
        while self._port.is_stream and self._port.read_waiting(quiet_s):
            if perf_counter() > deadline:
                raise self.fault("sends without being asked. Turn its talk-only mode off.")

    def _refuse_unasked(self) -> None:
        if self._port.is_stream:
            self._hear(0)
        unasked, self._heard = self._heard.strip(_BLANK), b""
        if self._dialect.chatter.encode().startswith(unasked):  # the rest is on its way
            self._heard = unasked
            return
        stray_bytes = 1 if self._dialect.reply_bytes else 0  # a Korad adds one to ISET1?
        if len(unasked) > stray_bytes:
            raise self._out_of_step(unasked.decode("latin-1"))

    def _out_of_step(self, unasked: str) -> InstrumentError:
        self._in_step = False
        return self.fault(
            f"is out of step: it sent {quote(unasked)} unasked, so a reading could be another "
            "point's. Set it to one reading a trigger, with no echo, and close any other program "
            "that uses it."
        )

    def _wait_until_ready(self) -> None:
        if (left_s := self._ready_at - perf_counter()) > 0:
            sleep(left_s)

    def _send(self, command: str, pause_ns: int = 0) -> None:
        self._require_open()
        if self._is_handed_back:
            self._is_handed_back = False
            for remote in self._remote:
                self._write(remote, self._dialect.setting_pause_ns)
        self._write(command, pause_ns)

    def _write(self, command: str, pause_ns: int) -> None:
        self._wait_until_ready()
        self._port.write(command.encode("ascii") + self._line_end)
        self._ready_at = perf_counter() + max(pause_ns, self._dialect.pause_ns) / ONE

    def _hear(self, wait_s: float) -> bool:
        self._require_open()
        if self._port.is_stream:
            more = self._port.read_waiting(wait_s)
        else:
            self._wait_until_ready()
            more = self._port.read_message() + b"\n"
        self._heard += more
        if chatter := re.escape(self._dialect.chatter.encode()):
            self._heard = re.sub(rb"(?<![^\r\n])%s[\r\n]" % chatter, b"", self._heard)
        if len(self._heard) > MAX_REPLY_BYTES:
            raise self.fault(
                f"sent more than {MAX_REPLY_BYTES} bytes in one reply. Set it to one reading a "
                "trigger, and check its baud rate."
            )
        return bool(more)

    def _read_line(self, deadline: float, until_quiet: bool = False) -> str:
        """Ended by CR, LF or both. Blank lines are passed over."""
        while not (match := _LINE.match(self._heard)):
            if perf_counter() > deadline:
                raise TimeoutError(_TIMED_OUT)
            if not self._hear(QUIET_S) and until_quiet:
                self._heard += b"\n"
        self._heard = self._heard[match.end() :]
        return match[1].decode("latin-1").strip()

    def _read_count(self, count: int) -> str:
        deadline = _deadline()
        while len(self._heard) < count:
            if perf_counter() > deadline:
                raise TimeoutError(_TIMED_OUT)
            self._hear(QUIET_S)
        reply, self._heard = self._heard[:count], self._heard[count:]
        return reply.decode("latin-1")

    def _require_open(self) -> None:
        if self._closed:
            raise self.fault("is closed. Connect again.")
        if not self._claim.held:
            raise self.fault(
                "is in use by the process that this one was forked from. Use it there."
            )

    @contextmanager
    def _explained(self, verb: str) -> Iterator[None]:
        try:
            yield
        except InstrumentError:
            raise
        except Exception as error:  # pyvisa-py raises bare Exception, among many others
            cause = getattr(error, "strerror", None) or str(error)
            cause = _TIMED_OUT if "VI_ERROR_TMO" in cause else plain(" ".join(cause.split()))
            kind = NoAnswerError if cause == _TIMED_OUT else InstrumentError
            message = f"{self._who} could not be {verb}: {cause.rstrip('.')}. {_CHECK_CABLE}"
            raise kind(message) from None


def _deadline() -> float:
    return perf_counter() + TIMEOUT_MS / 1000
