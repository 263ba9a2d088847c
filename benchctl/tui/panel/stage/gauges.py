"""Voltages as bars: the LDO rails, and the simulated supply with the pump's mode."""

from benchctl.base.lettering import lettered
from benchctl.base.quantities import ONE
from benchctl.board.cue import MovingSupply
from benchctl.chips.state import ChipState
from benchctl.tui.panel.stage.rows import Paint, beside, centred, middle
from benchctl.tui.widgets.lines import Line

LOWEST_VIN_V, HIGHEST_VIN_V = 2.8, 4.2  # a lithium cell, from flat to full


def _bar(share: float, width: int, tone: str) -> Line:
    filled = round(min(max(share, 0), 1) * width)
    return [("█" * filled, tone), ("░" * (width - filled), "faint")]


def draw_rails(state: ChipState, width: int, height: int) -> list[Line]:
    """All to one scale. With height to spare, the words go under the bar."""
    ldos = state.chip.of_kind("ldo")
    top_nv = max(nv or 0 for ldo in ldos for nv in ldo.values) or 1
    room, columns = min(width // len(ldos), width // 2 - 2), []
    for ldo in ldos:
        nv = state.ldo_nv(ldo)
        text = "?" if nv is None else f"{nv / ONE:.1f} V" if nv else "off"
        if ldo.gate:
            text = (
                f"{text:<5} {ldo.gate.upper()} {'low ' if ldo.gate in state.low_pins else 'high'}"
            )
        name, value = (f"{ldo.label} ", "dim"), (f" {text:<5}", "ok bold" if nv else "dim")
        share = (nv or 0) / top_nv
        if height > 1:
            rows = [*[_bar(share, room - 6, "ok")] * (height - 1), [name, value]]
        else:
            rows = [[name, *_bar(share, max(room - len(name[0] + value[0]) - 2, 1), "ok"), value]]
        columns.append((rows, room))
    return beside(columns, width)


def draw_supply(pumping: MovingSupply, width: int, height: int, paint: Paint) -> list[Line]:
    vin_v, ratio, input_ma, simulated = pumping
    tone = "warn" if ratio > 1 else "ok"
    figures = [(f"{vin_v:.2f}", f"VIN {vin_v:.2f} V", "accent")]
    if simulated:
        mode = f"{ratio:g}x" if ratio else "idle"
        figures.append((mode.replace("x", "×"), f"pump {mode}", tone))
    if input_ma is not None:
        figures.append((f"{input_ma:.0f}", f"input {input_ma:.0f} mA", "plain"))
    room = (width - 4) // len(figures)
    columns = []
    for figure, words, colour in figures:
        large = [
            [(row, colour)] for row in lettered(figure, room, height - 2, paint is Paint.ASCII)
        ]
        columns.append((middle([*large, [(words, f"{colour} bold")]], height - 1), room))
    share = (vin_v - LOWEST_VIN_V) / (HIGHEST_VIN_V - LOWEST_VIN_V)
    bar = _bar(share, width * 2 // 3, tone)
    scale = [(f"{LOWEST_VIN_V} V ", "dim"), *bar, (f" {HIGHEST_VIN_V} V", "dim")]
    return [*beside(columns, width), centred(scale, width)]
