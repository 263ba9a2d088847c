"""The viewer of `benchctl watch`. It is given a log and nothing else, so it can change nothing."""

import threading
import time
from collections import deque

from textual.app import ComposeResult
from textual.binding import Binding
from textual.message import Message

from benchctl.base.errors import InputError
from benchctl.base.text import plain
from benchctl.board.cue import Cue
from benchctl.board.events import Event
from benchctl.profiles.model import BoardSection
from benchctl.transports.simulator.transport import SIMULATOR
from benchctl.tui.panel.eventlog import EventLog
from benchctl.tui.panel.panel import Panel
from benchctl.tui.panel.view import Frame, View
from benchctl.tui.terminal.themed_app import ThemedApp
from benchctl.tui.widgets.bars import Banner, KeyBar, KeyEntry, TabBar
from benchctl.tui.widgets.lines import Group
from benchctl.watching.entries import EntryReader, thinned
from benchctl.watching.follower import POLL_S, Follower
from benchctl.watching.mirror import Mirror, Seen

KEPT_EVENTS = 1000
DRAW_EVERY_S = 0.1
REFUSAL_S = 4


class WatchApp(ThemedApp):
    BINDINGS = [
        Binding("q,Q,ctrl+c,ctrl+q", "quit", priority=True),
        Binding("r", "registers"),
        Binding("l", "log"),
        Binding("S,s", "stage"),
        Binding("x,X,ctrl+x", "refuse_off"),
    ]

    class Changed(Message):
        pass

    def __init__(self, follower: Follower, mirror: Mirror, ascii_only: bool, light: bool) -> None:
        super().__init__(ascii_only, light)
        self._follower, self._mirror = follower, mirror
        self._unseen: deque[Event] = deque(maxlen=KEPT_EVENTS)
        self._caught_up = self._drawing = False
        self._run_goes_on: bool | None = None  # as of the events taken
        self._problem = ""
        self._staged: bool | None = None  # None: nobody has chosen, and no caption has come
        self._refusing_until_s = 0.0
        self._stop = threading.Event()
        self._panels: dict[str, Panel] = {}
        self.panel: Panel | None = None
        self._tab_bar, self._banner, self._key_bar = TabBar(), Banner(), KeyBar()
        self._room = Group(id="watched")
        self._room.styles.height = "1fr"

    def compose(self) -> ComposeResult:
        yield from (self._tab_bar, self._banner, self._room, self._key_bar)

    async def on_mount(self) -> None:
        self._key_bar.show(
            [
                KeyEntry("S", "Stage/panel", self.action_stage),
                KeyEntry("r", "Registers", self.action_registers),
                KeyEntry("l", "Log", self.action_log),
                KeyEntry("q", "Quit", self.exit),
            ]
        )
        await self._draw()
        threading.Thread(target=self._follow, daemon=True).start()

    def on_unmount(self) -> None:
        self._stop.set()

    def _follow(self) -> None:
        """In its own thread, so that a long log never keeps a key waiting."""
        reader = EntryReader()
        try:
            while not self._stop.is_set():
                lines = thinned(self._follower.new_lines(), KEPT_EVENTS)
                for line in lines:
                    started, event = reader.started, reader.read(line)
                    if reader.started != started:
                        self._mirror.begin_run()
                    if event:
                        self._unseen.append(self._mirror.take(event))
                if lines or not self._caught_up or self._run_goes_on != self._follower.running:
                    self._caught_up, self._run_goes_on = True, self._follower.running
                    self.post_message(self.Changed())
                self._stop.wait(POLL_S)
        except InputError as error:
            self._problem = str(error)
            self._stop.set()
            self.post_message(self.Changed())
        finally:
            self._follower.close()

    def on_watch_app_changed(self) -> None:
        if not self._drawing:
            self._drawing = True
            self.set_timer(DRAW_EVERY_S, self._draw)

    async def _draw(self) -> None:
        self._drawing = False
        seen, events = (
            self._mirror.latest,
            [self._unseen.popleft() for _ in range(len(self._unseen))],
        )
        name, source = seen.state.chip.name if seen else "log", plain(self._follower.path.name)
        if seen:
            source = "SIMULATED" if seen.device == SIMULATOR else seen.device
        if self._staged is None and seen and self._mirror.has_captions:
            self._staged = True
        self._tab_bar.show([name], name, {name: "WATCHING"}, source)
        self._banner.show(*self._news(seen, events))
        if seen is None:
            return
        view, panel = _view(seen), await self._panel_for(seen)
        panel.set_stage(bool(self._staged))
        panel.show(view, Cue(seen.cue.caption) if self._run_goes_on is False else seen.cue)
        for other in self._panels.values():
            other.event_log.add([e for e in events if e.chip in (other.chip.name, "")])
        if last := next((e for e in reversed(events) if e.waveform and e.chip == name), None):
            panel.show_frame(Frame.of(last)._replace(status="drawn from the log"))
        if view.is_fading or seen.cue.is_moving(view.now_ns):
            self.on_watch_app_changed()

    def _news(self, seen: Seen | None, events: list[Event]) -> tuple[str, str, str]:
        if time.perf_counter() < self._refusing_until_s:
            return "WATCHING", "A viewer cannot turn anything off. Tell the presenter.", "error"
        if self._problem and seen is None or self._stop.is_set():
            return "WATCHING", self._problem, "error"
        if not self._caught_up:
            return "WATCHING", "Reading the log.", "accent"
        if seen is None and (name := next((e.chip for e in events if e.chip), None)):
            self._problem = f"The log is of a chip named {name}. Give its file with --chip."
            return "WATCHING", self._problem, "error"
        if self._run_goes_on is False:
            return "ENDED", "The run has ended. This is how its log leaves the chip.", "warn"
        if seen is None:
            return "WATCHING", "Nothing has happened yet.", "accent"
        if seen.cue.caption and not self._staged:
            return "PAUSED" if seen.cue.paused else "NOW", seen.cue.caption, "accent"
        return "", "", "plain"

    async def _panel_for(self, seen: Seen) -> Panel:
        chip = seen.state.chip
        if chip.name not in self._panels:
            log = EventLog(0, KEPT_EVENTS)
            self._panels[chip.name] = Panel(chip, _view(seen), log, live=False)
            await self._room.mount(self._panels[chip.name])
        if self.panel is not self._panels[chip.name]:
            self.panel = self._panels[chip.name]
            for panel in self._panels.values():
                panel.display = panel is self.panel
        return self._panels[chip.name]

    def action_stage(self) -> None:
        self._set_stage(not self._staged)

    def _set_stage(self, staged: bool) -> None:
        self._staged = staged
        if self.panel:
            self.panel.set_stage(staged)
        self.on_watch_app_changed()

    def action_registers(self) -> None:
        self._set_stage(False)
        if self.panel:
            self.panel.toggle_class("-registers")

    def action_log(self) -> None:
        self._set_stage(False)
        if self.panel and self.focused is self.panel.event_log:
            self.panel.event_log.move_to(None)
            self.set_focus(None)
        elif self.panel:
            self.set_focus(self.panel.event_log)
            self.panel.event_log.move_by(-1)

    def action_refuse_off(self) -> None:
        """Someone who reaches for all off must not believe that it worked."""
        self._refusing_until_s = time.perf_counter() + REFUSAL_S
        self.on_watch_app_changed()
        self.set_timer(REFUSAL_S, self.on_watch_app_changed)


def _view(seen: Seen) -> View:
    state = seen.state
    origin = "simulated" if seen.device == SIMULATOR else "nominal, from the log"
    board = BoardSection(vin_nv=seen.vin_nv)
    return View(state, state, state, origin, time.time_ns(), board=board, playing=True)
