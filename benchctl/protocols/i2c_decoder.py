"""I²C edges to register writes and reads, checked against the SC620's "I²C Timing" table."""

from collections.abc import Iterable, Mapping
from itertools import takewhile
from typing import Literal

from benchctl.protocols.decoder import BareTransfer, Decoder, Transfer
from benchctl.protocols.edgeblock import EdgeBlock
from benchctl.protocols.timing import Limit
from benchctl.protocols.waveform import Edge

SCL = 1
SDA = 2
MAX_REMEMBERED = 10_000
_MISREAD = "the chip may misread this frame"
_NACK, _READ = 1, 2  # in a word, and in an address's word
_NEVER = -(2**62)


class I2cDecoder(Decoder):
    def __init__(self, limits: Mapping[str, Limit], resolution_ns: int, address: int) -> None:
        super().__init__(limits, resolution_ns)
        self.address = address
        self.addresses_seen: set[int] = set()
        self.began_inside_frame = False
        self.pointer: int | None = None  # the register last addressed
        self.words: list[int] = []  # since the last START: each a byte, then its ACK bit
        self.shift = 0  # the bits of the word in hand, after a leading 1; 0 when the bus is free
        self._selection: BareTransfer | None = None  # held back while its read may yet follow
        self._levels: int | None = None
        self._frame_ns = self._start_ns = self._stop_ns = _NEVER
        self._rise_ns = self._fall_ns = self._sda_ns = _NEVER
        # Intervals that are already checked, which spares the loop a call an edge.
        self._clocks_seen: set[tuple[int, int]] = set()
        self._setups_seen_ns: set[int] = set()

    @property
    def inside_frame(self) -> bool:
        return self.shift != 0

    def feed(self, edges: Iterable[Edge]) -> None:
        if isinstance(edges, EdgeBlock):
            edges = edges[self._skim(edges) :]
        self._follow(edges)

    def _skim(self, block: EdgeBlock) -> int:
        """Take a block's whole messages at once, unless it has a violation to place.

        Returns how many of the edges it has taken.
        """
        from benchctl.protocols.i2c_survey import survey  # the simulator does without numpy

        found = survey(block, SCL, SDA)
        if found is None or any(
            self.limits[name].broken_by(each_ns, self.resolution_ns)
            for name, each_ns in found.extremes_ns
        ):
            return 0
        self._follow(block[: found.first_edge + 1])
        for name, each_ns in found.extremes_ns:
            self._record(name, each_ns)
        for words, shift, end_ns, ends_in_stop in found.messages:
            if self.inside_frame:
                self.words, self.shift = words, shift
            self._condition(end_ns, ends_in_stop)
        self._levels, self._sda_ns = SCL | SDA if ends_in_stop else SCL, end_ns
        return found.last_edge + 1

    def _follow(self, edges: Iterable[Edge]) -> None:
        before, rise_ns, fall_ns, sda_ns = self._levels, self._rise_ns, self._fall_ns, self._sda_ns
        clocks_seen, setups_seen_ns = self._clocks_seen, self._setups_seen_ns
        for time_ns, levels in edges:
            if before is None:
                before = levels
            changed, before = levels ^ before, levels
            if changed > SCL:  # SDA moved
                sda_ns = time_ns
            if not changed & SCL:
                if changed and levels & SCL:
                    self._check_condition(time_ns, bool(levels & SDA), rise_ns)
                    self._condition(time_ns, bool(levels & SDA))
                    rise_ns = _NEVER
            elif not (shift := self.shift):
                self.began_inside_frame |= self._start_ns == _NEVER
            elif levels & SCL:
                if (fall_ns - rise_ns, time_ns - fall_ns) not in clocks_seen:
                    self._check_clock(rise_ns, fall_ns, time_ns)
                if sda_ns >= fall_ns and time_ns - sda_ns not in setups_seen_ns:
                    setups_seen_ns.add(time_ns - sda_ns)
                    self._check("data_setup", sda_ns, time_ns - sda_ns, _MISREAD)
                rise_ns, shift = time_ns, shift + shift + (levels > SCL)
                if shift >= 0x200:
                    self.words.append(shift & 0x1FF)
                    shift = 1
                self.shift = shift
            else:
                fall_ns = time_ns
        self._levels, self._rise_ns, self._fall_ns, self._sda_ns = before, rise_ns, fall_ns, sda_ns

    def advance(self, now_ns: int) -> None:
        """I²C has no time-outs."""

    def cut_off(self, now_ns: int) -> None:
        self._end_message(now_ns, complete=False)
        self._list_selection(complete=False)
        self._remark(now_ns, "the capture ends inside a frame: only its whole bytes count", False)

    def _check_clock(self, last_rise_ns: int, fall_ns: int, rise_ns: int) -> None:
        if last_rise_ns == _NEVER:
            self._check("start_hold", self._start_ns, fall_ns - self._start_ns, _MISREAD)
        else:
            self._clocks_seen.add((fall_ns - last_rise_ns, rise_ns - fall_ns))
            self._check("scl_high", last_rise_ns, fall_ns - last_rise_ns, _MISREAD)
            self._check("scl_period", last_rise_ns, rise_ns - last_rise_ns, _MISREAD)
        self._check("scl_low", fall_ns, rise_ns - fall_ns, _MISREAD)

    def _check_condition(self, time_ns: int, is_stop: bool, rise_ns: int) -> None:
        if self.inside_frame:
            if rise_ns != _NEVER:
                name = "stop_setup" if is_stop else "start_setup"
                self._check(name, rise_ns, time_ns - rise_ns, _MISREAD)
        elif not is_stop and self._stop_ns != _NEVER:
            self._check("bus_free", self._stop_ns, time_ns - self._stop_ns, _MISREAD)

    def _condition(self, time_ns: int, is_stop: bool) -> None:
        """SDA moved while SCL was high."""
        repeated = self.inside_frame
        if repeated:
            self._end_message(time_ns)
        if is_stop:
            self._list_selection()
            self.shift, self._stop_ns = 0, time_ns
            remembered = len(self._clocks_seen) + len(self._setups_seen_ns)
            if self._reported or remembered > MAX_REMEMBERED:
                self._reported.clear()
                self._clocks_seen.clear()
                self._setups_seen_ns.clear()
            return
        if not repeated or self._frame_ns == _NEVER:
            self._frame_ns = time_ns
        self.shift, self._start_ns = 1, time_ns

    def _end_message(self, end_ns: int, complete: bool = True) -> None:
        words, self.words = self.words, []
        start_ns, self._frame_ns = self._frame_ns, _NEVER
        if not words:
            return
        self.addresses_seen.add(words[0] >> 2)
        if len(words) > 1 and words[0] == self.address << 2 | _READ:
            self._selection = None  # it is listed as part of this read
        elif self._selection:
            self._list_selection()
            start_ns = self._start_ns
        if words[0] >> 2 != self.address:
            return
        if complete and self.shift > 3:  # one clock belongs to the START or STOP itself
            self._remark(end_ns, "a START or STOP cut a byte short: the chip drops that byte")

        def bare(meaning: str) -> BareTransfer:
            return BareTransfer(start_ns, end_ns, bytes(w >> 1 for w in words), meaning, complete)

        if words[0] & _NACK:
            self._remark(start_ns, f"address 0x{self.address:02X} was not acknowledged", False)
        elif len(words) == 1:
            self._findings.append(bare("the address alone"))
        elif words[0] & _READ:
            if self.pointer is None:
                self._findings.append(bare("read, no register"))
                self._remark(
                    start_ns, "a read of a register that was chosen before this began", False
                )
            else:
                self._list_bytes("read", start_ns, end_ns, self.pointer, words[1:])
        else:
            accepted = list(takewhile(lambda word: not word & _NACK, words[1:]))
            if accepted:
                self.pointer = accepted[0] >> 1
                self._list_bytes("write", start_ns, end_ns, self.pointer, accepted[1:])
            if refused := words[1 + len(accepted) :]:
                self._findings.append(bare("write, not acknowledged"))
                self._remark(start_ns, f"byte {refused[0] >> 1:02X}h was not acknowledged", False)
            elif len(accepted) == 1:
                self._selection = bare(f"selects register {self.pointer:02X}h")
                self._frame_ns = start_ns  # the read after a repeated START is the same frame

    def _list_bytes(
        self,
        kind: Literal["write", "read"],
        start_ns: int,
        end_ns: int,
        register: int,
        words: list[int],
    ) -> None:
        for offset, word in enumerate(words):
            self._findings.append(Transfer(kind, start_ns, end_ns, register, word >> 1, offset))

    def _list_selection(self, complete: bool = True) -> None:
        if self._selection:
            self._findings.append(self._selection._replace(complete=complete))
            self._selection = None
