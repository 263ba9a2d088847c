"""The app. It joins tabs, keys and flows together, and does none of their work."""

import gc

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding

from benchctl.base.errors import BenchctlError
from benchctl.board.shutdown import release_all
from benchctl.transports.simulator.transport import SIMULATOR
from benchctl.tui import flows
from benchctl.tui.keys.commands import BY_KEY, KEYS_BY_MODE, key_bar_entries
from benchctl.tui.keys.dispatch import take_key, take_paste
from benchctl.tui.keys.gestures import Gestures
from benchctl.tui.panel.eventlog import EventLog
from benchctl.tui.panel.selector import LdoSelector
from benchctl.tui.session.options import Options
from benchctl.tui.session.session import Session
from benchctl.tui.shell.tab import ChipTab
from benchctl.tui.shell.workspace import Workspace
from benchctl.tui.widgets.bars import KeyBar, TabBar
from benchctl.tui.widgets.lines import Lines
from benchctl.tui.widgets.messageline import MessageLine


class BenchApp(Workspace):
    BINDINGS = [
        Binding("ctrl+x", "all_off", priority=True),
        Binding("ctrl+c,ctrl+q", "quit_app", priority=True),
    ]

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self._gestures = Gestures()
        self.tab_bar, self.key_bar = TabBar(), KeyBar()
        self.tab_bar.chosen = lambda name: self.run_flow(Workspace.show_tab, name)

    def compose(self) -> ComposeResult:
        yield self.tab_bar
        yield self.tab
        yield MessageLine()
        yield self.key_bar

    def on_mount(self) -> None:
        self.set_stage(self.options.demo and self.options.device == SIMULATOR)  # with no flash
        self.tab.focus_first()
        self.update_bars()
        self.theme_changed_signal.subscribe(self, lambda _: self._redraw_all())
        if self.options.demo or self.options.device != self.tab.session.device:
            self.run_flow(flows.connection.begin)
        if self.options.bench and not self.tab.session.bench and self.options.device == SIMULATOR:
            self.tell(self.tab.session.without_bench)
        if self.sessions.problems:
            self.tell("\n".join(self.sessions.problems), error=True)

    def on_ready(self) -> None:
        if not gc.isenabled():  # it is off during start-up, whose objects all stay for good
            gc.freeze()
            gc.enable()

    def on_unmount(self) -> None:
        if self.return_code:  # a crash: Textual next waits for the terminal, which may be stalled
            self.off_failures += release_all()

    def _redraw_all(self) -> None:
        for screen in self.screen_stack:
            for widget in screen.query(Lines):
                widget.redraw(everything=True)

    async def on_event(self, event: events.Event) -> None:
        if event.is_forwarded or not await self._take_input(event):
            await super().on_event(event)

    async def _take_input(self, event: events.Event) -> bool:
        """Whether the event was used up here."""
        if self._gestures.begins_one(event):
            self.tab.session.undo.end_step()
        if isinstance(event, events.Key):
            return await take_key(self, event)
        if isinstance(event, events.Paste):
            return await take_paste(self, event)
        if isinstance(event, events.MouseDown) and self.touring:
            if event.screen_y == self.key_bar.region.y:
                return False
            if not self.staged:  # on the stage, a click may only be meant to raise the window
                self.run_flow(flows.tour.take_over)
            return True
        return False

    def action_all_off(self) -> None:
        BY_KEY["x"].run(self)

    def action_quit_app(self) -> None:
        BY_KEY["q"].run(self)

    def action_help(self) -> None:
        BY_KEY["?"].run(self)

    def make_tab(self, session: Session) -> ChipTab:
        """Widgets call, and do not post, so that a dialog is on its way before the next key."""
        tab = ChipTab(session)
        for widget in tab.controls:
            widget.edit = lambda control: self.run_flow(flows.values.type_value, control)
            if isinstance(widget, LdoSelector):
                widget.dropped = self.mention
        tab.registers.edit = lambda register: self.run_flow(flows.values.type_register, register)
        tab.registers.toggle = lambda register, bit: self.run_flow(
            flows.values.toggle_bit, register, bit
        )
        self.wire_log(tab.event_log)
        return tab

    def wire_log(self, log: EventLog) -> None:
        log.commands = {
            "slash": lambda: self.run_flow(flows.logs.filter_log, log),
            "y": lambda: self.run_flow(flows.logs.copy, log),
            "w": lambda: self.run_flow(flows.logs.save, log),
        }

    def on_chip_tab_status_changed(self) -> None:
        self.update_bars()

    def on_chip_tab_failed(self, message: ChipTab.Failed) -> None:
        if not isinstance(message.error, BenchctlError):
            raise message.error
        self.touring = False
        self.tell(str(message.error), error=True)

    def update_bars(self) -> None:
        session = self.tab.session
        statuses = {name: tab.session.status for name, tab in self.tabs.items()}
        self.tab_bar.switchable = not self.touring
        self.tab_bar.show(
            self.sessions.names,
            session.chip.name,
            statuses,
            session.board.description if session.status == "LIVE" else "",
        )
        mode = "holding" if session.held is not None else "usual"
        mode = "staged" if self.staged and mode == "usual" else mode
        mode = "touring" if self.touring else "playing" if session.player else mode
        self.key_bar.show(key_bar_entries(self, mode), KEYS_BY_MODE[mode])
