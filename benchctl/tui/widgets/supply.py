"""What the supply should show, as an estimate."""

from benchctl.chips.estimate import Estimate, estimate
from benchctl.tui.view import View
from benchctl.tui.widgets.lines import Line, Lines, fit, set_titles

TABLE_ROWS = 5


def _table(e: Estimate, mode: str, width: int) -> list[Line]:
    rows = {
        "VIN": f"{e.vin_v:g} V",
        "Input": f"{e.input_ma:.3g} mA",
        "Mode": mode,
        "To LEDs": f"{e.efficiency_percent:.0f}%",
        "Die": f"+{e.rise_c:.0f} C",
    }
    lines = [[(name.ljust(9), "dim"), (text, "plain bold")] for name, text in rows.items()]
    warnings = [[(fit(f"! {text}", width), "error bold")] for text in e.warnings[:2]]
    return [*lines[: TABLE_ROWS - len(warnings)], *warnings]


class SupplyLine(Lines):
    """One line, for a panel with no side column."""

    def __init__(self, view: View, classes: str = "") -> None:
        super().__init__(classes)
        self.estimate: Estimate | None = None
        self.show(view)

    def show(self, view: View) -> None:
        board = view.board
        self.estimate = estimate(view.outputs, board.vin_nv, board.led_vf_nv, view.now_ns)
        self.redraw()

    def draw(self, width: int, height: int) -> list[Line]:
        e = self.estimate
        if e is None:
            return [[(" Supply: no estimate", "dim")]]
        if e.warnings:
            return [[(fit(f" ! {e.warnings[0]}", width), "error bold")]]
        text = f" Est. {e.vin_v:g} V {e.input_ma:.3g} mA in"
        for detail in (f", {e.efficiency_percent:.0f}%", f", die +{e.rise_c:.0f} C"):
            if len(text + detail) <= width:
                text += detail
        return [[(fit(text, width), "dim")]]


class SupplyBox(SupplyLine):
    def __init__(self, view: View) -> None:
        super().__init__(view, "box")
        set_titles(self, "Supply, estimated")

    def draw(self, width: int, height: int) -> list[Line]:
        e = self.estimate
        if e is None:
            return [[("no estimate", "dim")]]
        mode = f"pump {e.ratio:g}x" if e.ratio else "idle"
        if height >= TABLE_ROWS:
            return _table(e, mode, width)
        first = fit(f"{e.vin_v:g} V {e.input_ma:.3g} mA {mode}", width)
        if e.warnings:
            return [[(first, "plain")], [(fit(f"! {e.warnings[0]}", width), "error bold")]]
        second = f"{e.efficiency_percent:.0f}% to LEDs, die +{e.rise_c:.0f} C"
        return [[(first, "plain")], [(fit(second, width), "dim")]]
