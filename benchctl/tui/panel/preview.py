"""The pulse-train preview, and the bytes behind a line of the log."""

import textwrap

from benchctl.base.quantities import about
from benchctl.board.event_text import short_packet_text
from benchctl.board.events import Event
from benchctl.protocols.bus import Bus
from benchctl.protocols.sempulse import SemPulse
from benchctl.tui.panel.trace import draw_trace
from benchctl.tui.panel.view import Frame
from benchctl.tui.widgets.lines import Line, Lines, set_titles


class Preview(Lines):
    def __init__(self, bus: Bus) -> None:
        super().__init__("box -two-wires" if len(bus.wires) > 1 else "box")
        # A read has no room for its wires' names beside it.
        self._bus_name = f"{bus.name} ({', '.join(bus.wires)})" if bus.wires[1:] else bus.name
        self._rule = "N is sent as N+1 edges · " if isinstance(bus, SemPulse) else ""
        self.frame: Frame | None = None
        set_titles(self, bus.name)

    def show(self, frame: Frame | None) -> None:
        if frame != self.frame:
            self.frame = frame
            title = frame.title if frame else ""
            took = f"{about(frame.waveform.duration_ns)} · " if frame and frame.waveform else ""
            if frame and frame.status.startswith("NOT SENT"):
                title = f"NOT SENT  {title}"
            set_titles(
                self,
                f"{self._bus_name}  {title}".strip(),
                self._rule + took + frame.status if frame else "",
            )
            self.redraw()

    def draw(self, width: int, height: int) -> list[Line]:
        if self.frame and self.frame.waveform:
            return draw_trace(self.frame.waveform, width, getattr(self.app, "ascii_only", False))
        text = textwrap.wrap(self.frame.title, max(width - 2, 1)) if self.frame else []
        return [[(f" {line}", "plain")] for line in text] + [[(" No frame on the bus.", "dim")]]


def packet_text(packet: bytes, max_chars: int) -> str:
    """Every byte in hex. If that is too long, a run is written once with its count."""
    text = packet.hex(" ")
    return text if len(text) < max_chars else short_packet_text(packet)


class PacketBytes(Lines):
    def __init__(self) -> None:
        super().__init__("box")
        self._event: Event | None = None

    def show(self, event: Event) -> None:
        self._event = event
        verb = (
            "an adapter would be given"
            if event.fields.get("status") == "simulated"
            else "given to the adapter"
        )
        set_titles(self, f"{len(event.packet)} bytes {verb}" if event.packet else "No bytes")
        self.redraw()

    def draw(self, width: int, height: int) -> list[Line]:
        if self._event is None or not self._event.packet:
            return []
        text = packet_text(self._event.packet, width // 3 * 3 * height)
        return [[(line, "plain")] for line in textwrap.wrap(text, max(width, 1))]
