"""SemWire, from "SemWire Communication Protocol and Timing" in the SC624 datasheet.

A write is 01 (oscillator on), 01 (rate sample), 0 (start), 5 address bits, 8 data bits, then high.
"""

from bisect import bisect_right
from collections.abc import Mapping, Sequence

from benchctl.base.clock import US
from benchctl.base.quantities import about
from benchctl.protocols.decoder import Decoder, Transfer
from benchctl.protocols.onewire import POWER_LIMITS, OneWireBus, OneWireDecoder
from benchctl.protocols.timing import Limit
from benchctl.protocols.waveform import Edge, Span, Step, Waveform, merged

STANDBY_BITS = 5
PAYLOAD_BITS = 14  # start, address and data
FRAME_BITS = 24  # one more high bit than the chip needs, for margin
_PARTS = (("osc", 2), ("sample", 2), ("start", 1), ("address", 5), ("data", 8), ("standby", 6))
_SHORT_NAMES = {"sample": "rate", "start": "S"}


def frame_bits(register: int, value: int) -> str:
    return f"01010{register:05b}{value:08b}".ljust(FRAME_BITS, "1")


class SemWire(OneWireBus):
    name = "SemWire"
    wires = ("SWIF",)
    data_bits = 8
    datasheet_limits = {"bit": Limit(13_333, 100 * US), **POWER_LIMITS}  # 75 to 10 kbit/s
    default_tick_ns = 25 * US
    speed_name = "bit rate"
    speed_unit = "bit/s"

    def encode(self, register: int, value: int) -> tuple[Step, ...]:
        return merged((int(bit), self.tick_ns) for bit in frame_bits(register, value))

    def mark(self, steps: Sequence[Step]) -> tuple[Span, ...]:
        bit_ns = max(sum(step.duration_ns for step in steps[:4]) // 4, 1)
        cells: list[int] = []
        for levels, duration_ns in steps:
            cells += [levels] * min(max(round(duration_ns / bit_ns), 1), FRAME_BITS)
        spans = []
        for name, width in _PARTS:
            part, cells = tuple(cells[:width]), cells[width:]
            labels: tuple[str, ...] = (name, _SHORT_NAMES.get(name, name[:4]))
            if name in ("address", "data"):
                value = int("".join(map(str, part)) or "0", 2)
                labels = (f"{name} {value:02X}h", *labels)
            elif name == "standby":
                labels = (f"{name}, {about(bit_ns)}/bit", *labels)
            if part:
                spans.append(Span("bits", labels, part))
        return tuple(spans)

    def wire_fields(self, register: int, value: int) -> dict[str, int | str]:
        return {"bits": frame_bits(register, value)}

    def decoder(self, resolution_ns: int = 0) -> Decoder:
        return SemWireDecoder(self.limits, resolution_ns)

    def tick_range_ns(self) -> tuple[int, int]:
        fastest_ns, slowest_ns = self._tick_range_ns(self.limits["bit"])
        return fastest_ns + self.tick_step_ns, slowest_ns  # 10% off the rate is 11.1% on the bit

    def probe(self, unused_register: int) -> Waveform:
        """A whole frame, since a lone pulse could leave the chip part-way through one."""
        return self.write(unused_register, 0)

    def frame_starts(self, steps: Sequence[Step]) -> list[int]:
        falls = [index for index, step in enumerate(steps[:21]) if index and not step.levels]
        bit_ns = min((step.duration_ns for step in steps[1:-1]), default=0)
        return falls[:1] if steps[0].duration_ns > PAYLOAD_BITS * bit_ns else falls


class SemWireDecoder(OneWireDecoder):
    """Reads each frame twice: as the chip does, at its Sample pair's rate, and by its own edges."""

    def __init__(self, limits: Mapping[str, Limit], resolution_ns: int) -> None:
        super().__init__(limits, resolution_ns)
        self._last_frame: tuple[int, int] | None = None  # when it began and ended
        self._frames = 0
        self._uneven_frames = 0
        self._first_fault: tuple[int, bool] | None = None  # when, and whether it was uneven bits
        self._preamble_ns: list[int] = []
        self._bits: list[int] = []
        self._frame_ns = 0
        self._start_bit_ns = 0
        self._stall_ns = 0  # by which one bit of the preamble outlasted the others
        self._edges: list[Edge] = []  # from the start bit on
        self._drifted_ns: int | None = None  # the first edge that was over half a bit off
        self._bit_ns = limits["bit"].min_ns
        self._last_end_ns: int | None = None

    @property
    def inside_frame(self) -> bool:
        return bool(self._preamble_ns) or not (self._level or self._asleep)

    @property
    def interrupted_ns(self) -> int | None:
        """When the trouble began, if that was with a stall in one frame among others."""
        is_every_frame = self._frames > 1 and self._uneven_frames == self._frames
        if self._first_fault is None or is_every_frame:
            return None
        time_ns, is_uneven = self._first_fault
        return time_ns if is_uneven else None

    @property
    def _is_finely_sampled(self) -> bool:
        return self._bit_ns >= 4 * self.resolution_ns

    def _remark(self, time_ns: int, message: str, violation: bool = True) -> None:
        """Note something odd in a frame.

        With so few samples a bit, a fault in the framing may be only the sampling's.
        """
        is_violation = violation and self._is_finely_sampled
        if is_violation and self._first_fault is None:
            self._first_fault = time_ns, "uneven" in self._reported
        super()._remark(time_ns, message, is_violation)

    def _forget_frame(self) -> None:
        self._preamble_ns = []
        self._bits = []
        self._edges = []
        self._drifted_ns = None
        self._reported.clear()

    def _run(self, level: int, start_ns: int, duration_ns: int) -> None:
        if level == 1:
            self._still_high(start_ns, duration_ns)
        if len(self._preamble_ns) == 4:
            self._payload_run(level, start_ns, duration_ns)
        elif self._preamble_ns or level == 0:
            self._preamble_run(start_ns, duration_ns)
        elif self._last_end_ns is not None:
            standby_bits = round((start_ns + duration_ns - self._last_end_ns) / self._bit_ns)
            if 0 < standby_bits < STANDBY_BITS:
                message = f"only {standby_bits} of 5 standby bits: the chip may miss the next write"
                self._remark(self._last_end_ns, message)

    def _preamble_run(self, start_ns: int, duration_ns: int) -> None:
        if not self._preamble_ns:
            self._frame_ns, self._last_end_ns = start_ns, None
        self._preamble_ns.append(duration_ns)
        if len(self._preamble_ns) < 4:
            return
        self._bit_ns = max(sum(self._preamble_ns[2:]) // 2, 1)
        *others_ns, longest_ns = sorted(self._preamble_ns)
        stall_ns = longest_ns - sum(others_ns) // 3
        self._stall_ns = stall_ns if stall_ns > 2 * self.resolution_ns else 0
        self._start_bit_ns = start_ns + duration_ns
        slack_ns = self._bit_ns / 4 + self.resolution_ns
        if any(abs(run_ns - self._bit_ns) > slack_ns for run_ns in self._preamble_ns):
            self._uneven(self._frame_ns, "uneven preamble: the chip may sample a wrong bit rate")
        self._check("bit", self._frame_ns, self._bit_ns, "the chip may misread this write")

    def _uneven(self, time_ns: int, message: str) -> None:
        # A first low that long is a shutdown that was too short.
        if self._preamble_ns[0] < self.limits["start_up"].min_ns:
            self._reported.add("uneven")
        self._remark(time_ns, message)

    def _bit_so_far_ns(self, edge_ns: int) -> int:
        """The whole frame so far gives a finer bit time than a coarsely sampled preamble."""
        return max((edge_ns - self._frame_ns - self._stall_ns) // (4 + len(self._bits)), 1)

    def _payload_run(self, level: int, start_ns: int, duration_ns: int) -> None:
        bit_ns = self._bit_so_far_ns(start_ns)
        bits = max(round(duration_ns / bit_ns), 1)
        needed = PAYLOAD_BITS - len(self._bits)
        self._bits += [level] * min(bits, needed)
        self._edges.append((start_ns, level))
        if bits < needed:
            self._check_drift(start_ns + duration_ns)
            return
        end_ns = start_ns + needed * bit_ns
        self._edges.append((start_ns + duration_ns, 1))
        self._latch(end_ns, bit_ns)
        if level == 0 and bits > needed:  # the next frame began straight after a low D0
            self._preamble_run(end_ns, start_ns + duration_ns - end_ns)

    def _check_drift(self, edge_ns: int) -> None:
        """The chip times every bit from the Sample pair, so errors add up over the frame."""
        drift_ns = abs(edge_ns - self._start_bit_ns - len(self._bits) * self._bit_ns)
        slack_ns = self._bit_ns / 2 + self.resolution_ns * (1 + len(self._bits) / 2)
        if drift_ns > slack_ns and self._drifted_ns is None:
            self._drifted_ns = edge_ns

    def _still_high(self, start_ns: int, duration_ns: int) -> None:
        if len(self._preamble_ns) == 4:
            if round(duration_ns / self._bit_so_far_ns(start_ns)) >= PAYLOAD_BITS - len(self._bits):
                self._payload_run(1, start_ns, duration_ns)
        elif self._preamble_ns and duration_ns > 4 * self._preamble_ns[0] + 2 * self.resolution_ns:
            self._remark(self._frame_ns, "a pulse with no frame after it: nothing is written")
            self._blame_frame_before()
            self._forget_frame()

    def _blame_frame_before(self) -> None:
        """A stray pulse just after a frame is its tail, which a stall of whole bits has delayed."""
        if self._last_frame is None or self._first_fault is None:
            return
        began_ns, ended_ns = self._last_frame
        is_first_fault = self._first_fault[0] >= ended_ns
        if is_first_fault and self._frame_ns - ended_ns < ended_ns - began_ns:
            self._first_fault = began_ns, True

    def _latch(self, end_ns: int, own_bit_ns: int) -> None:
        sent = _write_of(self._bits)
        heard = _write_of(self._sampled(own_bit_ns)) if self._is_finely_sampled else sent
        if heard != sent:
            self._uneven(
                self._frame_ns,
                f"this frame can be read two ways: as {_text(heard)} at the rate of its Sample "
                f"pair, which the chip goes by, or as {_text(sent)} by its own edges",
            )
        elif self._drifted_ns is not None:
            outcome = "the chip may misread this write"
            self._uneven(self._drifted_ns, f"an edge is over half a bit off: {outcome}")
        self._findings.append(Transfer("write", self._frame_ns, end_ns, *heard))
        self._last_frame = self._frame_ns, end_ns
        self._frames += 1
        self._uneven_frames += "uneven" in self._reported
        self._forget_frame()
        self._last_end_ns = end_ns

    def _sampled(self, own_bit_ns: int) -> list[int]:
        """The level in the middle of each bit, with the benefit of a capture's doubt."""
        doubt_ns = self.resolution_ns / 2
        bit_ns = min(max(own_bit_ns, self._bit_ns - doubt_ns), self._bit_ns + doubt_ns)
        middles_ns = (self._start_bit_ns + (bit + 0.5) * bit_ns for bit in range(PAYLOAD_BITS))
        times_ns = [time_ns for time_ns, _ in self._edges]
        return [self._edges[bisect_right(times_ns, ns) - 1][1] for ns in middles_ns]


def _write_of(bits: Sequence[int]) -> tuple[int, int]:
    return divmod(int("".join(map(str, bits[1:])), 2), 256)


def _text(write: tuple[int, int]) -> str:
    return f"{write[0]:02X}h <- {write[1]:02X}h"
