"""An event in words, for the command line and the app's log."""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

from benchctl.base.quantities import ONE, about
from benchctl.base.text import plain
from benchctl.board.events import Event

_STATUS_WIDTH = len("simulated")
_MEANING_WIDTH = 26  # beside the adapter's bytes: enough for two LDOs
_MIN_PACKET_WIDTH = 16
_BUS_WIDTH = len(" 01h <- 12h edges 2, 19")
_WIRE_HEADS = {"address_edges": "pulse count", "bits": "bits on wire", "bytes": "I2C bytes"}
_READINGS = {"input_ma": "input {:g} mA", "leds_ma": "LEDs {:g} mA", "vout_v": "VOUT {:g} V"}

Fields = Mapping[str, Any]


def transfer_text(event: Event) -> str:
    """`01h <- 12h` for a write, `01h -> 12h` for a read, and else the kind of event."""
    if event.kind not in ("write", "read"):
        return event.kind
    value = event.fields["value"]
    arrow = "<-" if event.kind == "write" else "->"
    return f"{event.fields['register']:02X}h {arrow} {'??' if value is None else f'{value:02X}'}h"


def wire_text(event: Event) -> str:
    """The raw pulse counts, the address and data bits, or the bus bytes."""
    fields = event.fields
    if "address_edges" in fields:
        return f"edges {fields['address_edges']}, {fields['data_edges']}"
    if "bits" in fields:
        return f"{fields['bits'][5:10]} {fields['bits'][10:18]}"
    return str(fields.get("bytes", ""))


def _point_text(fields: Fields) -> str:
    return "{output} nominal {nominal:g}, measured {measured} {unit}".format_map(fields)


def _reading_text(fields: Fields) -> str:
    parts = ["VIN {vin_v:g} V {direction}".format_map(fields)]
    for name, text in _READINGS.items():
        if fields.get(name) is not None:
            parts.append(text.format(fields[name]))
    return ", ".join(parts) + (" (simulated)" if fields.get("simulated") else "")


def _check_text(fields: Fields) -> str:
    return "{output} {verdict}: {seen}".format_map(fields)


def _note_text(fields: Fields) -> str:
    reading = "" if fields["value"] is None else "{value:.9g} {unit}".format_map(fields)
    meter = "" if fields["source"] == "typed" else fields["source"]
    meter = meter or fields.get("output") or fields.get("measure") or ""
    text = " ".join(filter(None, (meter, reading, fields["remark"])))
    if fields.get("struck"):
        return f"{text} (struck out)"
    return f"{text} (was {fields['was']})" if fields.get("was") else text


def _state_text(fields: Fields) -> str:
    def listed(name: str) -> str:
        return " ".join("?" if value is None else f"{value:g}" for value in fields[name])

    ldos = f", LDOs {listed('ldos_v')} V" if fields["ldos_v"] else ""
    return f"LEDs {listed('leds_ma')} mA{ldos}, nominal"


def _timing_text(fields: Fields) -> str:
    span = " to ".join(
        about(round(float(fields[end]) * ONE)) for end in ("shortest_s", "longest_s")
    )
    return f"{str(fields['interval']).replace('_', ' ')} {span}: {fields['verdict']}"


# For events that have neither a meaning nor a message.
_TEXTS = {
    "point": _point_text,
    "reading": _reading_text,
    "bringup": _check_text,
    "note": _note_text,
    "state": _state_text,
    "timing": _timing_text,
}


def meaning_text(event: Event) -> str:
    if event.kind in _TEXTS:
        return plain(_TEXTS[event.kind](event.fields))
    meaning, message = event.fields.get("meaning"), event.fields.get("message")
    text = f"{meaning}: {message}" if meaning and message else meaning or message or ""
    return plain(text.replace("\n", " "))


def status_text(event: Event) -> str:
    """An event's status, in words for a person.

    `verified` would read as "the chip took it", which on one wire nobody can tell.
    """
    status = str(event.fields.get("status") or "")
    if status == "verified":
        return "chip read back" if "bytes" in event.fields else "wire read back"
    return "FAILED" if status == "failed" else status


def _is_traffic(event: Event) -> bool:
    return event.fields.get("status") is not None and event.kind not in ("warning", "row")


def event_line(event: Event) -> str:
    if not _is_traffic(event):
        return f"{event.kind}: {meaning_text(event)}"
    text = f"{transfer_text(event):<10}  {wire_text(event):<14}  {meaning_text(event):<30}"
    return f"{text}  {status_text(event)}"


def time_text(event: Event, started_unix_s: float | None) -> str:
    """The local time of day. With no start time, as for a capture, seconds."""
    if started_unix_s is None:
        return f"{event.time_s:10.6f} s"
    return f"{datetime.fromtimestamp(started_unix_s + event.time_s):%H:%M:%S.%f}"[:-3]


def short_packet_text(packet: bytes) -> str:
    """Hex, with a run of one byte or of one pin command written once with its count: `ff*37`."""
    text = packet.hex(" ") + " "
    text = re.sub(r"\b(\w\w )\1{3,}", lambda m: f"{m[1].strip()}*{len(m[0]) // 3} ", text)
    text = re.sub(
        r"(?<![\w*])(80 \w\w \w\w )\1+", lambda m: f"({m[1].strip()})*{len(m[0]) // 9} ", text
    )
    return text.strip()


class LogLine(NamedTuple):
    """The columns of a line of the log, each with its own spacing. Joined, they are the line."""

    time: str
    meaning: str
    bus: str = ""  # the register and value, then the pulse counts, bits or bus bytes
    packet: str = ""
    status: str = ""


def log_line(event: Event, started_unix_s: float | None, width: int) -> LogLine:
    """Short of room, the adapter's bytes give way, then the register, and the meaning last."""
    time, status = f"{time_text(event, started_unix_s)} ", f" {status_text(event):>{_STATUS_WIDTH}}"
    room = width - len(time)
    if not _is_traffic(event):
        return LogLine(time, _cut(event_line(event), room))

    room -= len(status)
    meaning, wire = meaning_text(event), wire_text(event)
    if event.kind in ("write", "read"):
        wire = f" {wire:<11}"
        bus = f" {transfer_text(event)}{wire}"
    else:
        meaning = f"{event.kind}: {meaning}".removesuffix(": ")
        wire = f" {wire:<11}" if wire else ""
        bus = wire.rjust(_BUS_WIDTH)  # or its bytes would stand under another column's head
    if len(meaning + bus) > room:
        meaning = meaning.replace(" = ", "=").replace(", ", " ")
    if len(meaning + bus) > room:
        bus = wire
    room -= len(bus)
    packet_width, packet = room - max(len(meaning), _MEANING_WIDTH), ""
    if packet_width >= _MIN_PACKET_WIDTH and len(bus) >= _BUS_WIDTH:
        packet = _cut_between_words(f"  {short_packet_text(event.packet)}", packet_width)
    return LogLine(time, _cut(meaning, room - len(packet)), bus, packet, status)


def log_heads(write: Event, started_unix_s: float | None, width: int) -> dict[int, str]:
    """The names of the columns that such a write has, by where each begins."""
    line = log_line(replace(write, fields={**write.fields, "meaning": ""}), started_unix_s, width)
    bus_at = len(line.time + line.meaning) + 1
    wire = next(head for field, head in _WIRE_HEADS.items() if field in write.fields)
    heads = {bus_at: "register", bus_at + len(transfer_text(write)) + 1: wire}
    if line.packet:
        heads[bus_at + len(line.bus) + 1] = "adapter bytes"
    return heads | {width - len(line.status) + 2: "status"}


def _cut(text: str, width: int) -> str:
    return text.ljust(width) if len(text) <= width else text[: max(width - 1, 0)] + "…"


def _cut_between_words(text: str, width: int) -> str:
    """Half of `ff*37` would be a wrong count. A group in brackets is one word."""
    if len(text) > width:
        text = re.sub(r" (\([^)]*)?\S*$", "", text[:width], count=1) + "…"
    return text.ljust(width)
