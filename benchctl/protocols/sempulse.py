"""SemPulse, from "SemPulse Interface" in the SC644, SC653 and SC662 datasheets.

A write is an address train, a hold, a data train and a hold. The value N is N + 1 low pulses.
"""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from benchctl.base.clock import MS, US
from benchctl.base.quantities import about
from benchctl.base.text import count
from benchctl.protocols.decoder import Decoder, Transfer
from benchctl.protocols.onewire import POWER_LIMITS, OneWireBus, OneWireDecoder, level_span
from benchctl.protocols.timing import Limit
from benchctl.protocols.waveform import Span, Step, Waveform, round_up


class Train(NamedTuple):
    pulses: int
    pulse_ns: int  # of its shortest low
    end_ns: int  # from the start of the steps
    hold_ns: int


class SemPulse(OneWireBus):
    name = "SemPulse"
    wires = ("SPIF",)
    data_bits = 6
    datasheet_limits = {
        "pulse_low": Limit(750, 250 * US),
        "pulse_high": Limit(750, 250 * US),
        "address_hold": Limit(500 * US, 5 * MS),
        "data_hold": Limit(500 * US),
        **POWER_LIMITS,
    }
    default_tick_ns = 2 * US
    speed_name = "pulse width"
    speed_unit = "s"

    def encode(self, register: int, value: int) -> tuple[Step, ...]:
        steps = self._train(register, "address_hold") + self._train(value, "data_hold")
        # The adapter shifts whole bytes, so the last hold takes up the padding.
        total_ns = sum(step.duration_ns for step in steps)
        padding_ns = round_up(total_ns, 8 * self.tick_ns) - total_ns
        return (*steps[:-1], Step(1, steps[-1].duration_ns + padding_ns))

    def _train(self, value: int, hold: str) -> list[Step]:
        low, high = Step(0, self.tick_ns), Step(1, self.tick_ns)
        hold_ns = round_up(self.limits[hold].safe_min_ns, self.tick_ns)
        return [*[low, high] * value, low, Step(1, hold_ns)]

    @property
    def _shortest_hold_ns(self) -> int:
        return min(self.limits[name].min_ns for name in ("address_hold", "data_hold"))

    @property
    def shortest_seen_hold_ns(self) -> float:
        """The shortest hold as a capture may show it, since samples can shave one."""
        return 0.97 * self._shortest_hold_ns

    def _holds(self, steps: Sequence[Step]) -> list[int]:
        shortest_ns = self.shortest_seen_hold_ns
        return [
            i for i, step in enumerate(steps) if step.levels and step.duration_ns >= shortest_ns
        ]

    def trains(self, steps: Sequence[Step]) -> list[Train]:
        """Each with the hold after it. A shutdown is none."""
        longest_ns = self.limits["shutdown"].min_ns // 2
        starts_ns = [0, *accumulate(step.duration_ns for step in steps)]
        found = []
        first = 0
        for hold in self._holds(steps):
            lows_ns = [step.duration_ns for step in steps[first:hold] if not step.levels]
            if lows_ns and max(lows_ns) < longest_ns:
                hold_ns = steps[hold].duration_ns
                found.append(Train(len(lows_ns), min(lows_ns), starts_ns[hold], hold_ns))
            first = hold + 1
        return found

    def mark(self, steps: Sequence[Step]) -> tuple[Span, ...]:
        spans: list[Span] = []
        first = 0
        for name, hold in zip(("address", "data"), self._holds(steps), strict=False):
            cells = (*(step.levels for step in steps[first:hold]), 1)
            value = cells.count(0) - 1
            edges = count(value + 1, "edge")
            took = about(sum(step.duration_ns for step in steps[first:hold]))
            labels, summed = (f"{name} {value:02X}h", name), f"{value}+1 = {edges}"
            notes = f"{summed}, {took}", summed
            spans.append(Span("train", labels, cells, notes=notes))
            spans.append(level_span("hold", steps[hold]))
            first = hold + 1
        return tuple(spans)

    def wire_fields(self, register: int, value: int) -> dict[str, int | str]:
        return {"address_edges": register + 1, "data_edges": value + 1}

    def decoder(self, resolution_ns: int = 0) -> Decoder:
        return SemPulseDecoder(self.limits, resolution_ns)

    @property
    def sendable(self) -> bool:
        holds_ns = self._shortest_hold_ns
        return super().sendable and (self.limits["pulse_high"].max_ns or holds_ns) < holds_ns

    def tick_range_ns(self) -> tuple[int, int]:
        return self._tick_range_ns(self.limits["pulse_low"], self.limits["pulse_high"])

    def probe(self, unused_register: int) -> Waveform:
        """An address with no data, which the chip drops after the longest hold."""
        idle = self.idle()
        high = Step(1, idle.duration_ns + 7 * idle.tick_ns)
        return Waveform(self.wires, (Step(0, idle.tick_ns), high), (), idle.tick_ns)

    def frame_starts(self, steps: Sequence[Step]) -> list[int]:
        lead = steps[0]
        holds = [index for index in self._holds(steps) if index > 0]
        starts = [index + 1 for index in holds[:2]]
        if lead.duration_ns <= (self.limits["pulse_high"].max_ns or 0):
            return starts  # the first train may have lost pulses
        if lead.levels == 0:
            return [2]
        # Were the first train data, the lead would be an address hold like the second one.
        rival_ns = steps[holds[1]].duration_ns if len(holds) > 1 else 0
        too_long = self.limits["address_hold"].broken_by(max(rival_ns, lead.duration_ns), 0)
        return [1] if too_long or lead.duration_ns > rival_ns else [1, *starts[:1]]


class SemPulseDecoder(OneWireDecoder):
    def __init__(self, limits: Mapping[str, Limit], resolution_ns: int) -> None:
        super().__init__(limits, resolution_ns)
        self._pulses = 0
        self._address: int | None = None
        self._frame_ns = 0
        self._after_data = False
        self._neither = {
            name: f"it is neither a pulse nor a hold ({about(limits[name].min_ns)} or more), "
            "so the chip may miscount"
            for name in ("address_hold", "data_hold")
        }

    @property
    def _next_hold(self) -> str:
        return "address_hold" if self._address is None else "data_hold"

    @property
    def inside_frame(self) -> bool:
        return self._pulses > 0 or self._address is not None or not (self._level or self._asleep)

    def cut_off(self, now_ns: int) -> None:
        if self._pulses > 2**SemPulse.data_bits:
            message = f"{self._pulses} pulses with no hold between them: are the holds too short?"
            self._remark(self._frame_ns, message)
        super().cut_off(now_ns)

    def _forget_frame(self) -> None:
        self._pulses, self._address = 0, None
        self._reported.clear()

    def _run(self, level: int, start_ns: int, duration_ns: int) -> None:
        if level == 0:
            if self._pulses == 0 and self._address is None:
                self._frame_ns = start_ns
            self._pulses += 1
            self._check("pulse_low", start_ns, duration_ns, "the chip may miscount or shut down")
            return
        self._still_high(start_ns, duration_ns)
        if self._pulses:
            self._check("pulse_high", start_ns, duration_ns, self._neither[self._next_hold])
        elif self._address is not None:
            self._record("address_hold", duration_ns)
        elif self._after_data:
            self._record("data_hold", duration_ns)
        self._after_data = False

    def _still_high(self, start_ns: int, duration_ns: int) -> None:
        hold = self.limits[self._next_hold]
        if duration_ns + self.resolution_ns < hold.min_ns:
            return
        if self._pulses and self._address is None:
            self._address, self._pulses = self._pulses - 1, 0
            if self._address > SemPulse.max_register:
                outcome = "the chip ignores it, and may need 10 ms high before the next"
                self._remark(self._frame_ns, f"address {self._address} is above 31: {outcome}")
                self._forget_frame()
        elif self._pulses and self._address is not None:
            self._latch(self._address, self._pulses - 1, start_ns + hold.min_ns)
        longest_ns = self.limits["address_hold"].max_ns or duration_ns
        if self._address is not None and duration_ns - self.resolution_ns > longest_ns:
            outcome = f"the bus resets, and address {self._address:02X}h gets no data"
            self._check("address_hold", start_ns, duration_ns, outcome)
            self._forget_frame()

    def _latch(self, address: int, value: int, end_ns: int) -> None:
        if value >> SemPulse.data_bits:
            self._remark(self._frame_ns, f"data {value} is above 63: the chip ignores it")
        else:
            self._findings.append(Transfer("write", self._frame_ns, end_ns, address, value))
        self._forget_frame()
        self._after_data = True
