"""The frame that a change would send, for the preview."""

from collections.abc import Callable

from benchctl.base.text import count
from benchctl.board.write_order import plan_change
from benchctl.chips.state import ChipState, Codes
from benchctl.chips.values import meaning
from benchctl.transports.operations import Write
from benchctl.transports.transport import Encoding
from benchctl.tui.panel.view import Frame


def unsent_writes(state: ChipState, codes: Codes, now_ns: int) -> list[Write]:
    actions = plan_change(state, codes, now_ns) if state.is_complete else []
    return [action for action in actions if isinstance(action, Write)]


def unsent_frame(
    state: ChipState, codes: Codes, now_ns: int, preview: Callable[[Write], Encoding]
) -> Frame:
    """The last write to the register of the last control in `codes`."""
    writes = unsent_writes(state, codes, now_ns)
    if not writes:
        return Frame("no write is needed", "NOT SENT", None)
    bits = state.chip.controls[list(codes)[-1]].bits
    own = [n for n, write in enumerate(writes) if bits and write.register == bits.register]
    index = own[-1] if own else len(writes) - 1
    write = writes[index]
    title = (
        f"{write.register:02X}h <- {write.value:02X}h  {meaning(state.with_codes(codes), *write)}"
    )
    place = f", {index + 1} of {count(len(writes), 'write')}" if len(writes) > 1 else ""
    return Frame(title, f"NOT SENT{place}", preview(write).waveform)
