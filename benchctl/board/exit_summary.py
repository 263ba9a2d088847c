"""One line for the user on how a closed board was left."""

from benchctl.base.quantities import about, format_quantity
from benchctl.base.text import plain
from benchctl.board.board import OpenBoard
from benchctl.chips.leds import format_leds


def leaving_line(board: OpenBoard) -> str:
    log = board.run_log
    where = f"The log is {plain(str(log.path))}" if log else "There is no log."
    return f"{board.chip.label}: {_outputs(board)}. {where}"


def _outputs(board: OpenBoard) -> str:
    if board.gone_while_off and not board.off_failure:
        return "every output is left off"
    state, chip = board.known, board.chip
    leds_na = state.leds_na()
    ldos_nv = {ldo.label: state.ldo_nv(ldo) for ldo in chip.of_kind("ldo")}
    if board.off_failure or None in (*leds_na, *ldos_nv.values()):
        return "its outputs are not known, and may be on"
    on = [f"{label} at {format_quantity(nv, 'V')}" for label, nv in ldos_nv.items() if nv]
    if lit := sum(1 << place for place, na in enumerate(leds_na) if na):
        on.insert(0, f"LEDs {format_leds(lit)} at up to {about(max(filter(None, leds_na)), 'A')}")
    return f"left ON, with {', '.join(on)}" if on else "every output is left off"
