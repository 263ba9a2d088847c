"""An event in words, for the command line and the app's log."""

from benchctl.base.text import plain
from benchctl.board.events import Event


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
        return f"edges {fields['address_edges']}+{fields['data_edges']}"
    if "bits" in fields:
        return f"{fields['bits'][5:10]} {fields['bits'][10:18]}"
    return str(fields.get("bytes", ""))


def meaning_text(event: Event) -> str:
    parts = (event.fields.get("meaning"), event.fields.get("message"))
    return plain(" ".join(": ".join(filter(None, parts)).split("\n")))


def event_line(event: Event) -> str:
    if "status" not in event.fields or event.kind == "warning":
        return f"{event.kind}: {meaning_text(event)}"
    text = f"{transfer_text(event):<10}  {wire_text(event):<14}  {meaning_text(event):<30}"
    return f"{text}  {event.fields['status']}"
