"""The real app under Textual's Pilot."""

import asyncio
import re
import time
from contextlib import asynccontextmanager

from textual import events
from textual._xterm_parser import XTermParser
from textual.keys import key_to_character

from benchctl.chips.catalog import load_chip
from benchctl.profiles.reader import find_profile, read_profile
from benchctl.tui.app import BenchApp
from benchctl.tui.keys import dispatch
from benchctl.tui.session.options import Options
from benchctl.tui.terminal import keystrokes

PATIENCE_S = 30
LONGEST_GAP_S = 0.04
MESSAGE_HOPS = 3  # a dialog's key goes down to a widget, and back up to the bindings
dispatch.DIALOG_WAIT_S = 10  # a busy test machine can take over a second to open a dialog
SCAN_GAP_S = keystrokes.SCAN_GAP_S
keystrokes.SCAN_GAP_S = 0  # keys count as a person's however quickly they come, except in `scan`


def key_event(key):
    """`key` is a character, or Textual's name for a key."""
    if len(key) == 1:
        [event] = XTermParser().feed(key)
        return event
    return events.Key(key, key_to_character(key))


class User:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    @property
    def session(self):
        return self.app.tab.session

    @property
    def settings(self):
        return self.session.board.state.settings

    @property
    def writes(self):
        return [
            (e["register"], e["value"]) for e in list(self.session.history) if e.kind == "write"
        ]

    @property
    def text(self):
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    @property
    def run_stage(self):
        """None unless the run screen is on top."""
        return getattr(self.app.screen, "stage", None)

    def widget(self, name):
        return next(widget for widget in self.app.tab.controls if widget.control.name == name)

    async def until(self, condition):
        """`condition` is a function, or text that must be on screen."""
        end_s = time.monotonic() + PATIENCE_S
        gap_s = 0.01
        while not (condition() if callable(condition) else condition in self.text):
            assert time.monotonic() < end_s, f"never saw {condition!r} in:\n{self.text}"
            await asyncio.sleep(gap_s)
            gap_s = min(1.5 * gap_s, LONGEST_GAP_S)  # each look draws the whole screen

    async def pause(self):
        """Until every widget has had its messages, and those that they led to.

        Pilot's own waits for an idle process, which takes a second while a bench is being read.
        """
        for _ in range(MESSAGE_HOPS):
            await self.pilot.pause(0)

    async def settle(self):
        """Until what was asked for has been sent."""
        await self.pause()
        await self.until(lambda: self.session.worker.idle)

    async def connected(self):
        """Until the chip has been reset and the panel takes keys again."""
        await self.until(lambda: self.session.known.is_complete and not self.app.asking)

    async def connect_with_hand_supply(self):
        """Connect to the one adapter, and answer what is asked of a supply worked by hand."""
        await self.press("c")
        await self.pick("FT232H", "enter")
        await self.pick("Yes", "y")
        for _ in range(2):
            await self.answer("then press Enter", "")
        await self.pick("in current limit", "n")
        await self.connected()

    async def drawn(self):
        """Until the screen has caught up too."""
        await self.settle()
        await self.until(lambda: self.app.tab.is_current)
        await self.pause()

    async def press(self, *keys):
        for key in keys:
            self.app.post_message(key_event(key))
            await self.pause()
        await self.settle()

    async def burst(self, typed):
        """Keys that a person typed while the app was busy, which then takes them all at once."""
        for event in XTermParser().feed(typed):
            self.app.post_message(event)
        await self._taken()
        await self.until(lambda: not self.app.asking or len(self.app.screen_stack) > 1)
        await self.settle()

    async def scan(self, typed, gap_s=0.004):
        """As a barcode scanner types. Each key has the time at which it would have come."""
        keystrokes.SCAN_GAP_S = SCAN_GAP_S
        try:
            keys = list(XTermParser().feed(typed))
            began_s = keys[0].time + SCAN_GAP_S
            for index, event in enumerate(keys):
                event.time = began_s + index * gap_s
                await asyncio.sleep(event.time - time.perf_counter() - gap_s - SCAN_GAP_S / 2)
                self.app.post_message(event)
            await self._taken()
            await asyncio.sleep(keys[-1].time + SCAN_GAP_S - time.perf_counter())
        finally:
            keystrokes.SCAN_GAP_S = 0
        await self.until(lambda: not self.app.asking or len(self.app.screen_stack) > 1)
        await self.settle()

    async def tap(self, *keys):
        """Quicker than `press`, which waits for the screen too."""
        for key in keys:
            self.app.post_message(events.Key(key, " " if key == "space" else None))
        for _ in range(MESSAGE_HOPS):
            await self._taken()

    async def _taken(self):
        taken = asyncio.Event()
        self.app.call_later(taken.set)
        await asyncio.wait_for(taken.wait(), PATIENCE_S)

    async def focus(self, name):
        self.widget(name).focus()
        await self.pause()

    async def answer(self, question, text=None):
        """Wait for a question, then type over what is offered, or accept it."""
        await self.until(question)
        await self.until(lambda: hasattr(self.app.focused, "value"))
        if text is not None:
            self.app.focused.value = text
        await self.press("enter")

    async def pick(self, question, key):
        await self.until(question)
        await self.press(key)

    async def fill(self, **fields):
        """Press these keys in each field of a form."""
        # A form that has only just opened has yet to go to its first field.
        await self.until(lambda: self.app.screen.query("Form") and self.app.focused)
        for name, pressed in fields.items():
            self.app.screen.query_one("Form").go_to(name.strip("_"))
            await self.pause()
            await self.press(*pressed)

    async def job(self, title):
        """From the menu, whose order depends on what has been set up."""
        await self.press("j")
        await self.until(title)
        await self.press(re.search(rf"(\d) {title}(  | [^a-z])", self.text)[1])

    async def command(self, name):
        await self.press(":")
        await self.answer("Search", name)


@asynccontextmanager
async def running(chip=None, profile=None, size=(80, 24), **options):
    profile = profile and read_profile(find_profile(profile))
    chip = profile.chip if profile else chip and load_chip(chip)
    app = BenchApp(Options(chip=chip, profile=profile, **options))
    async with app.run_test(size=size) as pilot:
        user = User(pilot)
        await user.settle()
        yield user
        app.touring = False
        for session in app.sessions.opened.values():
            session.board.interrupt()
        # A sweep saves as it stops, and must not do that in the next test's folder.
        await user.until(lambda: not app.is_running or user.run_stage != "running")
        for session in app.sessions.opened.values():
            session.worker.stop()
