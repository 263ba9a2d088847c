"""What every bus decoder shares: its findings, and the checking of intervals."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

from benchctl.base.quantities import about
from benchctl.protocols.timing import Limit
from benchctl.protocols.waveform import Edge


class Transfer(NamedTuple):
    kind: Literal["write", "read"]
    time_ns: int
    end_ns: int
    register: int
    value: int
    offset: int = 0  # of the byte, in an I²C transfer with several
    is_presumed: bool = False  # the capture ends before it does, so it needs the wire to stay high


class BareTransfer(NamedTuple):
    """An I²C transfer that is no write or read of a known register."""

    time_ns: int
    end_ns: int
    data: bytes  # as on the bus, from the address byte on
    meaning: str
    complete: bool = True  # False if the capture cut it off


class Shutdown(NamedTuple):
    time_ns: int
    end_ns: int


class Remark(NamedTuple):
    time_ns: int
    message: str
    violation: bool = True


Finding = Transfer | BareTransfer | Shutdown | Remark


class Decoder(ABC):
    """A state machine over edges. A violation becomes a Remark, and decoding goes on."""

    def __init__(self, limits: Mapping[str, Limit], resolution_ns: int) -> None:
        self.limits = limits
        self.resolution_ns = resolution_ns
        self.extremes_ns: dict[str, tuple[int, int]] = {}  # the shortest and longest of each
        self._findings: list[Finding] = []
        self._reported: set[str] = set()  # a frame reports each kind of violation once

    @abstractmethod
    def feed(self, edges: Iterable[Edge]) -> None:
        """Hear edges in time order. The first ever heard gives the starting levels."""

    @abstractmethod
    def advance(self, now_ns: int) -> None:
        """Time has passed with no edge."""

    def presume_rest(self, now_ns: int) -> bool:
        """The capture ends here, inside a frame. True if a bus left at rest would complete it."""
        return False

    def cut_off(self, now_ns: int) -> None:
        """The capture ends here, inside a frame."""
        self._remark(now_ns, "the capture ends inside a frame: that frame is not decoded", False)

    @property
    @abstractmethod
    def inside_frame(self) -> bool: ...

    def take(self) -> list[Finding]:
        findings, self._findings = self._findings, []
        return findings

    def _record(self, name: str, duration_ns: int) -> None:
        shortest, longest = self.extremes_ns.setdefault(name, (duration_ns, duration_ns))
        if not shortest <= duration_ns <= longest:
            self.extremes_ns[name] = min(shortest, duration_ns), max(longest, duration_ns)

    def _check(self, name: str, time_ns: int, duration_ns: int, outcome: str) -> None:
        """Record an interval, and report it with `outcome` if it is outside its limits."""
        self._record(name, duration_ns)
        limit = self.limits[name]
        if limit.broken_by(duration_ns, self.resolution_ns) and name not in self._reported:
            self._reported.add(name)
            label = name.replace("_", " ").replace("scl", "SCL")
            self._remark(time_ns, f"{label} of {about(duration_ns)} should be {limit}: {outcome}")

    def _remark(self, time_ns: int, message: str, violation: bool = True) -> None:
        self._findings.append(Remark(time_ns, message, violation))
