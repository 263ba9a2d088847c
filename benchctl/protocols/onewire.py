"""What SemPulse and SemWire share: a wire that idles high, and shuts the chip down when low."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy

from benchctl.base.clock import MS, US
from benchctl.base.quantities import about
from benchctl.protocols.bus import Bus
from benchctl.protocols.decoder import Decoder, Shutdown, Transfer
from benchctl.protocols.timing import Limit
from benchctl.protocols.waveform import Edge, Span, Step, Waveform, round_up

POWER_LIMITS = {"start_up": Limit(1 * MS), "shutdown": Limit(10 * MS), "bus_reset": Limit(10 * MS)}
RESET_MEANING = "shut down and enabled"
SLOW_TICK_NS = 100 * US  # so that a reset fits one USB packet
MAX_FRAME_TICKS = 464 * 8  # a packet of 512 bytes, less the commands around the frame


def level_span(name: str, step: Step) -> Span:
    """A long level, drawn cut short."""
    return Span("hold", (name,), (step.levels,) * 8, notes=(about(step.duration_ns),))


class OneWireBus(Bus):
    max_register = 31

    @abstractmethod
    def probe(self, unused_register: int) -> Waveform:
        """Something with edges in it that changes no register."""

    @abstractmethod
    def frame_starts(self, steps: Sequence[Step]) -> list[int]:
        """The steps at which the first whole frame of a capture could begin."""

    @property
    def sendable(self) -> bool:
        longest = self.write(self.max_register, 2**self.data_bits - 1), self.reset(), self.idle()
        return all(frame.duration_ns <= MAX_FRAME_TICKS * frame.tick_ns for frame in longest)

    def reset(self) -> Waveform:
        low, high = self._slow_step(0, "shutdown"), self._slow_step(1, "start_up")
        spans = level_span("shutdown", low), level_span("start-up", high)
        return Waveform(self.wires, (low, high), spans, SLOW_TICK_NS)

    def idle(self) -> Waveform:
        """High for long enough that the chip forgets any half-heard frame."""
        high = self._slow_step(1, "bus_reset")
        return Waveform(self.wires, (high,), (level_span("bus reset", high),), SLOW_TICK_NS)

    def _slow_step(self, level: int, interval: str) -> Step:
        return Step(level, round_up(self.limits[interval].safe_min_ns, 8 * SLOW_TICK_NS))

    def _tick_range_ns(self, *limits: Limit) -> tuple[int, int]:
        fastest_ns = max(limit.safe_min_ns for limit in limits)
        slowest_ns = min(limit.max_ns or 2 * MS for limit in limits) * 9 // 10
        step_ns = self.tick_step_ns
        return round_up(fastest_ns, step_ns), slowest_ns // step_ns * step_ns


class OneWireDecoder(Decoder):
    """Turns edges into runs of one level, and deals with shutdown and start-up."""

    def __init__(self, limits: Mapping[str, Limit], resolution_ns: int) -> None:
        super().__init__(limits, resolution_ns)
        self._level: int | None = None
        self._since_ns = 0
        self._asleep = False  # shut down, and no frame has begun since

    @abstractmethod
    def _run(self, level: int, start_ns: int, duration_ns: int) -> None:
        """The wire stayed at `level` for this long, and has now changed."""

    @abstractmethod
    def _still_high(self, start_ns: int, duration_ns: int) -> None: ...

    @abstractmethod
    def _forget_frame(self) -> None: ...

    def feed(self, edges: Iterable[Edge]) -> None:
        for time_ns, level in edges:
            if level == self._level:
                continue
            if self._level is not None:
                self._end_run(self._level, time_ns)
            self._level, self._since_ns = level, time_ns

    def _end_run(self, level: int, time_ns: int) -> None:
        duration_ns = time_ns - self._since_ns
        if level == 0 and self._is_shutdown(duration_ns):
            self.advance(time_ns)
            self._record("shutdown", duration_ns)
        elif level == 1 and self._asleep:
            self._asleep = False
            self._check("start_up", self._since_ns, duration_ns, "the chip may miss this write")
        else:
            self._run(level, self._since_ns, duration_ns)

    def advance(self, now_ns: int) -> None:
        duration_ns = now_ns - self._since_ns
        if self._level == 1:
            self._still_high(self._since_ns, duration_ns)
        elif self._level == 0 and not self._asleep and self._is_shutdown(duration_ns):
            self._asleep = True
            self._forget_frame()
            self._findings.append(Shutdown(self._since_ns, now_ns))

    def presume_rest(self, now_ns: int) -> bool:
        """A simulator's dump ends at its last edge, and so just short of its last write's end."""
        write = self._write_if_left_high() if (self._level, self._since_ns) == (1, now_ns) else None
        if write is None:
            return False
        self._findings.append(write._replace(is_presumed=True))
        message = "the capture ends at its last edge: that write holds if the wire then stays high"
        self._remark(now_ns, message, False)
        return True

    def _write_if_left_high(self) -> Transfer | None:
        trial = deepcopy(self)
        trial.take()
        trial.advance(self._since_ns + self.limits["bus_reset"].min_ns)
        found = trial.take()
        return found[0] if len(found) == 1 and isinstance(found[0], Transfer) else None

    def _is_shutdown(self, low_ns: int) -> bool:
        return not self.limits["shutdown"].broken_by(low_ns, self.resolution_ns)
