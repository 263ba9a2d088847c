"""The app. It joins tabs, keys and flows together, and does none of their work."""

import gc
from collections.abc import Sequence
from importlib import import_module
from inspect import isawaitable
from typing import Any

from textual import events
from textual.app import App, ComposeResult
from textual.binding import Binding
from textual.filter import LineFilter, NoColor
from textual.screen import Screen

from benchctl.base.errors import BenchctlError, InterruptError
from benchctl.base.text import plain_lines
from benchctl.board.shutdown import release_all
from benchctl.tui.commands import KEYS_BY_MODE, key_bar_entries
from benchctl.tui.internals import StallProofApp
from benchctl.tui.keys import take_key
from benchctl.tui.options import Options
from benchctl.tui.sessions import Sessions
from benchctl.tui.tab import ChipTab
from benchctl.tui.terminal import AsciiFilter
from benchctl.tui.theme import DARK, LIGHT
from benchctl.tui.widgets.bars import KeyBar, TabBar
from benchctl.tui.widgets.lines import Lines


class MainScreen(Screen[None]):
    AUTO_FOCUS = ""


class BenchApp(StallProofApp):
    TITLE = "benchctl"
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False  # Textual's text selection fails on a click as a dialog closes
    CSS_PATH = "app.tcss"
    HORIZONTAL_BREAKPOINTS = [(100, "-wide")]
    VERTICAL_BREAKPOINTS = [(36, "-tall")]
    BINDINGS = [
        Binding("ctrl+x", "flow('basics.all_off')", priority=True),
        Binding("ctrl+c,ctrl+q", "flow('basics.quit_app')", priority=True),
    ]

    def __init__(self, options: Options) -> None:
        """Opens the adapter, if one is named with its chip, before the terminal is taken over."""
        self.ascii_only = options.ascii_only
        self._own_filters: list[LineFilter] = [AsciiFilter()] if options.ascii_only else []
        super().__init__()
        if self.no_color:  # Textual itself only turns colours into greys
            self._own_filters.append(NoColor())
        self.animation_level = "none"
        self.options = options
        self.sessions = Sessions(options)
        self.tabs = {self.sessions.first: ChipTab(self.sessions.session(self.sessions.first))}
        self.tab = self.tabs[self.sessions.first]
        self.touring = False
        self._told = False
        self.asking = 0  # flows that are showing a dialog, or are about to
        self.off_failures: list[str] = []
        self.tab_bar, self.key_bar = TabBar(), KeyBar()
        self.register_theme(DARK)
        self.register_theme(LIGHT)
        # Assigning to `theme` would have the stylesheet parsed and applied twice at start.
        self.set_reactive(App.theme, (LIGHT if options.light else DARK).name)
        self.stylesheet.set_variables(self.get_css_variables())
        self.update_classes(
            {"-dark-mode": not options.light, "-light-mode": options.light}, update=False
        )

    def get_default_screen(self) -> Screen[None]:
        return MainScreen(id="_default")

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._own_filters]

    def compose(self) -> ComposeResult:
        yield self.tab_bar
        yield self.tab
        yield self.key_bar

    def on_mount(self) -> None:
        self.tab.focus_first()
        self.update_bars()
        self.theme_changed_signal.subscribe(self, lambda _: self._redraw_all())
        if self.options.demo or self.options.device != self.tab.session.device:
            self.action_flow("connecting.begin")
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
        if isinstance(event, events.MouseDown) and self.touring:
            self.action_flow("playing.stop")
        elif (
            not isinstance(event, events.Key)
            or event.is_forwarded
            or not await take_key(self, event)
        ):
            await super().on_event(event)

    def action_flow(self, name: str, *arguments: object) -> None:
        """Run a flow. A plain function runs at once, which is what makes all off immediate."""
        module, function = name.split(".")
        if self._told and name != "basics.all_off":  # the user has moved on
            self._told = False
            self.clear_notifications()
        flow = getattr(import_module(f"benchctl.tui.flows.{module}"), function)
        try:
            work = flow(self, *arguments)
        except BenchctlError as error:
            self.tell(str(error), error=True)
            return

        asks = module != "playing"  # those run on while the user works

        async def finish() -> None:
            try:
                await work
            except InterruptError:
                pass
            except BenchctlError as error:
                self.tell(str(error), error=True)
            finally:
                self.asking -= asks
            self.tab.update()

        if isawaitable(work):
            self.asking += asks
            self.run_worker(finish())
        self.tab.show_controls()

    async def show_tab(self, name: str) -> None:
        """A tab is built when it is first shown."""
        with self.batch_update():
            if name not in self.tabs:
                self.tabs[name] = ChipTab(self.sessions.session(name))
                await self.screen_stack[0].mount(self.tabs[name])
            self.tab = self.tabs[name]
            for tab in self.tabs.values():
                tab.display = tab is self.tab
            self.tab.focus_first()
            self.tab.update()
            self.update_bars()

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
        self.tab_bar.show(
            self.sessions.names,
            session.chip.name,
            statuses,
            session.board.description if session.status == "LIVE" else "",
        )
        mode = "holding" if session.held is not None else "usual"
        mode = "touring" if self.touring else "playing" if session.player else mode
        self.key_bar.show(key_bar_entries(mode), KEYS_BY_MODE[mode])

    def tell(self, message: str, error: bool = False) -> None:
        """A passing message. It is plain text, whatever it holds."""
        self.clear_notifications()
        self._told = True
        timeout_s = 4 + len(message) / 15 if error else 4
        severity: Any = "error" if error else "information"
        self.notify(
            plain_lines(message),
            title="Error" * error,
            severity=severity,
            timeout=timeout_s,
            markup=False,
        )
