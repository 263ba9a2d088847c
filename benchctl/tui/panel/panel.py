"""A chip's widgets, laid out from its chip file. It shows what it is given and sends nothing."""

from typing import TYPE_CHECKING

from textual.app import ComposeResult
from textual.widget import Widget

from benchctl.base.quantities import MILLI
from benchctl.board.cue import Cue
from benchctl.chips.model import Chip, Control
from benchctl.tui.panel.control import ControlWidget
from benchctl.tui.panel.eventlog import EventLog
from benchctl.tui.panel.fadeplot import FadePlot
from benchctl.tui.panel.ledstrip import LedStrip
from benchctl.tui.panel.preview import PacketBytes, Preview
from benchctl.tui.panel.registers import Registers
from benchctl.tui.panel.selector import LdoSelector, Selector
from benchctl.tui.panel.slider import Slider
from benchctl.tui.panel.supply import SupplyBox, SupplyLine
from benchctl.tui.panel.view import Frame, View
from benchctl.tui.widgets.bars import Banner
from benchctl.tui.widgets.lines import Group, set_titles

if TYPE_CHECKING:
    from benchctl.tui.panel.stage.widget import Stage

NO_CUE = Cue()
MAX_SLIDERS_IN_A_COLUMN = 4
BORDER_ROWS = 2
MIN_LED_ROWS = 3
SUPPLY_BOX_ROWS = 4
_WIDGETS: dict[str, type[ControlWidget]] = {
    "leds": LedStrip,
    "current": Slider,
    "gain": Slider,
    "ldo": LdoSelector,
    "pin": LdoSelector,  # it switches an LDO on
}


class Panel(Group):
    def __init__(self, chip: Chip, view: View, event_log: EventLog, live: bool = True) -> None:
        super().__init__()
        self.chip, self.event_log, self._live = chip, event_log, live
        self._side = self._widgets(chip.of_kind("ldo", "pin", "frequency"), view, 5)
        self._main = self._widgets(
            [*chip.of_kind("current", "gain"), *chip.of_kind("banks", "fade"), chip.enable], view, 6
        )
        self._supply = SupplyBox(view) if self._side else SupplyLine(view)
        self._backlight = Group(id="backlight", classes="box")
        self._preview, self._bytes = Preview(chip.bus), PacketBytes()
        self._frame: Frame | None = None
        self.view, self._cue = view, NO_CUE
        self._stage: Stage | None = None
        self.linked = False  # whether the currents' sliders move together
        self.banner = Banner()
        self.conditions = Banner()
        self.registers = Registers(view.known, editable=live)
        self.fade_plot = FadePlot(chip) if live and chip.of_kind("fade") else None

    def _widgets(self, controls: list[Control], view: View, min_label: int) -> list[ControlWidget]:
        label_width = max([min_label, *(len(control.label) + 1 for control in controls)])
        widgets = [_WIDGETS.get(c.kind, Selector)(c, view, label_width) for c in controls]
        for widget in widgets:
            widget.can_focus = self._live
        return widgets

    @property
    def controls(self) -> list[ControlWidget]:
        return [*self._main, *self._side]

    def compose(self) -> ComposeResult:
        yield self.banner
        yield self.conditions
        with Group(id="top"):
            with Group(id="controls") as controls:
                yield from self._compose_controls(controls)
            yield Group(self.registers, *[self.fade_plot] if self.fade_plot else [], id="details")
        yield from (self._preview, self._bytes, self.event_log)

    def _compose_controls(self, controls: Group) -> ComposeResult:
        sliders = [widget for widget in self._main if isinstance(widget, Slider)]
        supply: list[Widget] = [] if self._side else [self._supply]
        rows = len(self._main) - 1 + len(supply)  # above the LED strip, which takes the rest
        with self._backlight:
            if len(sliders) > MAX_SLIDERS_IN_A_COLUMN and not self._side:
                rows -= (len(sliders) + 1) // 2
                yield Group(*sliders, *supply, id="sliders")
                yield from self._main[len(sliders) :]
            else:
                yield from (*self._main, *supply)
        if self._side:
            rails = Group(*self._side, id="rails", classes="box")
            set_titles(rails, "LDOs (V)" if self.chip.of_kind("ldo") else "Options")
            yield Group(rails, self._supply, id="side")
        needed = max(rows + MIN_LED_ROWS, len(self._side) + SUPPLY_BOX_ROWS)
        controls.styles.min_height = needed + BORDER_ROWS

    def focus_first(self) -> None:
        self.remove_class("-registers")
        self.screen.set_focus(
            next(w for w in self._main if w.control.kind == "current"), scroll_visible=False
        )

    @property
    def staged(self) -> bool:
        return self.has_class("-staged")

    def set_stage(self, staged: bool) -> None:
        """The stage takes the place of all but the banner. It is built when first wanted."""
        if staged and self._stage is None:
            from benchctl.tui.panel.stage.widget import Stage

            self._stage = Stage(self.view, self._frame, self._cue)
            self.mount(self._stage)
        self.set_class(staged, "-staged")
        self.show(self.view, self._cue)

    def show(self, view: View, cue: Cue = NO_CUE) -> None:
        self.view, self._cue = view, cue
        if self._stage and self.staged:
            self._stage.show(view, self._frame, cue)
            return
        for widget in self.controls:
            widget.show(view)
        self._supply.show(view)
        self.registers.show(view.known, view.before)
        origin = view.origin
        if view.measured and view.measured.leds_na is not None:
            read = f"{view.measured.short_word} {view.measured.leds_na / MILLI:z.2f} mA"
            origin = f"{origin.partition(',')[0]} · {read}"
        title = f"{view.board.product.name or 'Backlight'} · {origin}"
        set_titles(self._backlight, f"{title} · LINKED" if self.linked else title)

    def show_frame(self, frame: Frame | None) -> None:
        """A line that is selected in the log comes before this."""
        self._frame = frame
        if self._stage and self.staged:
            self._stage.show(self.view, frame, self._cue)
        selected = self.event_log.selected
        self._preview.show(Frame.of(selected) if selected else frame)

    def on_event_log_selected(self, message: EventLog.Selected) -> None:
        self.set_class(self._live and message.event is not None, "-inspecting")
        if message.event:
            self._bytes.show(message.event)
        self.show_frame(self._frame)

    def on_control_widget_hinted(self, message: ControlWidget.Hinted) -> None:
        set_titles(self._backlight, subtitle=message.hint)
