"""A tab: a panel of widgets, joined to a Session."""

from collections import deque
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING

from textual.message import Message
from textual.timer import Timer

from benchctl.base.errors import BenchctlError, DeviceError
from benchctl.base.text import count, plain
from benchctl.board.events import Event
from benchctl.tui.panel.eventlog import EventLog
from benchctl.tui.panel.panel import Panel
from benchctl.tui.panel.unsent import unsent_frame, unsent_writes
from benchctl.tui.panel.view import Frame, Measured
from benchctl.tui.session.session import KEPT_EVENTS, Session
from benchctl.tui.terminal.threads import in_thread
from benchctl.tui.terminal.throttle import Throttle

if TYPE_CHECKING:
    from benchctl.bench.bench import OpenBench

PREVIEW_EVERY_S = 0.03  # as fast as a key repeats
OUTPUTS_EVERY_S = 0.1
MEASURED_EVERY_S = 0.25
REMEMBER_EVERY_S = 1.0
LOG_EVERY_S = 0.2  # scrolling changes every row, so the log is most of the bytes drawn


class ChipTab(Panel):
    class Stale(Message, bubble=False):
        """The session changed, in any thread."""

    class Failed(Message):
        def __init__(self, error: Exception) -> None:
            super().__init__()
            self.error = error

    class StatusChanged(Message):
        pass

    def __init__(self, session: Session) -> None:
        log = EventLog(session.clock.started_unix_s, KEPT_EVENTS)
        super().__init__(session.chip, session.view(), log)
        self.session = session
        self._stale = False
        self._considered: dict[str, int] = {}  # an LDO option that is not yet confirmed
        self._latest: Frame | None = None
        self._status: object = None
        self._measured: Measured | None = None
        self._watching: Timer | None = None
        self._outputs = Throttle(self, OUTPUTS_EVERY_S, self._draw_outputs)
        self._previewing = Throttle(self, PREVIEW_EVERY_S, self._draw_preview)
        self._logging = Throttle(self, LOG_EVERY_S, self._draw_log)
        self._remembering = Throttle(self, REMEMBER_EVERY_S, self._remember)
        self._remembered: object = None
        self._unlogged: deque[Event] = deque(maxlen=KEPT_EVENTS)
        for widget in self.controls:
            widget.chosen, widget.considered = self._choose, self._consider

    async def on_mount(self) -> None:
        await self.session.sent()
        self.session.on_change = self.update
        self.session.on_error = self._fail
        self.app.screen_change_signal.subscribe(self, lambda _: self._catch_up())
        self._draw_outputs()
        self._draw_preview()
        self._draw_log()
        self.watch_bench()

    def watch_bench(self) -> None:
        """Begin to show the bench's readings, once the app has one."""
        if self.session.benches and not self._watching:
            self._watching = self.set_interval(MEASURED_EVERY_S, self._follow_bench)

    def _follow_bench(self) -> None:
        """By the clock, since a reading goes stale with nobody to say so."""
        monitor, before = self.session.monitor, self._measured
        if monitor and monitor.lent:  # to a job, which tells of its own faults
            return
        self._measured = now = monitor.measured() if monitor else None
        if now != before:
            self.update()
        if now and now.fault and not (before and before.fault):
            self._fail(DeviceError(now.fault.message))

    def update(self) -> None:
        """Have the tab redrawn. Safe from any thread."""
        if not self._stale:
            self._stale = True
            self.post_message(self.Stale())

    @property
    def is_current(self) -> bool:
        """Whether the screen shows the session's latest state."""
        throttles = self._previewing, self._outputs, self._logging
        return not (self._stale or any(throttle.waiting for throttle in throttles))

    def _fail(self, error: Exception) -> None:
        self.post_message(self.Failed(error))

    def on_resize(self) -> None:
        self.update()  # the plot may have come into sight

    def on_chip_tab_stale(self) -> None:
        self._catch_up()

    def _catch_up(self) -> None:
        """Redraw what has gone stale.

        Not while covered: Textual would repaint the screen above wherever this one changed.
        """
        if not self._stale or not all(screen.is_modal for screen in self.app.screen_stack[1:]):
            return
        self._stale = False
        self._previewing.ask()
        self._outputs.ask()
        self._logging.ask()

    def _remember(self) -> None:
        """As the work goes on, since a killed app has no time to."""
        self._remembered = self.session.chosen, self.session.section
        self.run_worker(in_thread(self.session.remember))

    def _consider(self, codes: dict[str, int]) -> None:
        self._considered = codes
        self._previewing.ask()

    def _choose(self, codes: dict[str, int], sliding: bool) -> None:
        """Request a control's choice.

        Linked sliders each take as many steps as the one that was moved.
        """
        sliders = [widget for widget in self.controls if widget.control.kind == "current"]
        moved = next((slider for slider in sliders if slider.control.name in codes), None)
        if self.linked and moved:
            steps = moved.index_of(codes[moved.control.name]) - moved.index_of(moved.code)
            codes = {s.control.name: s.clamped(s.index_of(s.code) + steps) for s in sliders}
        self.request(codes, sliding)

    def request(self, codes: dict[str, int], sliding: bool = False) -> None:
        try:
            self.session.request(codes, sliding)
        except BenchctlError as error:
            self._fail(error)
        self.show_controls()

    def show_controls(self) -> None:
        """At once, since the next key steps from what the controls show. The rest follows."""
        session = self.session
        view = replace(
            self.view, wanted=session.wanted, unsent=session.unsent, board=session.section
        )
        for widget in self.controls:
            widget.show(view, redraw=view.wanted.code(widget.control) != widget.code)
        self.update()

    def _draw_outputs(self) -> None:
        session = self.session
        view = session.view()
        self.show(view, session.cue)
        self.banner.show(*self._banner(view.measured))
        stated = self.session.stated
        if self.session.sets_vin:
            stated = stated._replace(vin_nv=None)
        text = "" if self.staged else plain(stated.text())
        self.conditions.show("STATED" if text else "", f"{text} · n changes them", "accent")
        if view.is_fading or session.cue.is_moving(view.now_ns):
            self._outputs.ask()
        status = session.status, session.device, session.held is None, session.player is None
        if status != self._status:
            self._status = status
            self.post_message(self.StatusChanged())

    def _take_events(self) -> None:
        unseen = self.session.unseen
        events = [unseen.popleft() for _ in range(len(unseen))]
        self._unlogged += events
        if last := next((e for e in reversed(events) if e.waveform), None):
            self._latest = Frame.of(last)

    def _draw_preview(self) -> None:
        session = self.session
        self._take_events()
        unsent = {n: c for n, c in (session.held or {}).items() if n not in self._considered}
        unsent |= self._considered
        now_ns = session.clock.now_ns()
        if unsent:
            self.show_frame(unsent_frame(session.known, unsent, now_ns, session.board.preview))
        else:
            self.show_frame(self._latest)

    def _draw_log(self) -> None:
        session, now_ns = self.session, self.session.clock.now_ns()
        self._take_events()
        self.event_log.add(list(self._unlogged))
        self._unlogged.clear()
        if session.chosen and (session.chosen, session.section) != self._remembered:
            self._remembering.ask()
        if self.fade_plot and self.fade_plot.is_on_screen:
            self.fade_plot.show(list(islice(reversed(session.history.copy()), 300)), now_ns)
            if self.fade_plot.is_moving:
                self._logging.ask()

    def _banner(self, measured: Measured | None) -> tuple[str, str, str]:
        session = self.session
        # After a failed connection, the board is still the last device's.
        if session.board.gone_while_off and session.board.device == session.device:
            return "UNPLUGGED", "Every output was off. c connects.", "accent"
        if session.status == "DISCONNECTED":
            return "DISCONNECTED", "The outputs are unknown, and may be on. c connects.", "error"
        if measured and measured.fault:
            to_do = "P powers up again." if session.board.holds_low else "Unplug TX."
            return measured.fault.heading, f"{measured.fault.summary} {to_do}", "error"
        if session.bench and session.bench.switched_off and session.board.held_low:
            return _switched_off_banner(session.bench, measured)
        if session.board.held_low:
            pins = "The pins are held low" if session.board.holds_low else "TX may not stay low"
            return "SHUT DOWN", f"{pins}. P powers up again.", "error"
        if not session.known.is_complete and not session.player:
            return "UNKNOWN", "The chip's state is not known. e resets it and resends.", "error"
        if self.staged:  # the rest is for the presenter, and not for the room
            return "", "", "plain"
        if measured and measured.doubt and session.held is None:
            return "BENCH", measured.doubt, "warn"
        if player := session.player:
            word = "PAUSED" if player.paused.is_set() else "PLAYING"
            return word, session.caption or f"step {player.done:,} of {player.total:,}", "accent"
        left = session.left.on(session.device).summary()
        if left and session.held is None and session.chosen is None:
            return "CARRY ON", f"Press C for {plain(left)}", "accent"
        if session.held is None:
            return session.snapshots.banner(session.wanted)
        writes = unsent_writes(session.known, session.held, session.clock.now_ns())
        listed = " ".join(f"{write.register:02X}<-{write.value:02X}" for write in writes)
        return "HOLD", f"{count(len(session.held), 'change')} held, not sent  {listed}", "warn"


def _switched_off_banner(bench: "OpenBench", measured: Measured | None) -> tuple[str, str, str]:
    if measured and measured.is_down:
        return "POWER OFF", "The supply is off, and the pins are low. P powers up.", "warn"
    if bench.supply and not bench.supply.by_hand:
        return (
            "MAY BE ON",
            "The supply does not read as off. The pins are low. P powers up.",
            "error",
        )
    return "PINS LOW", "benchctl cannot read the supply. P powers up.", "warn"
