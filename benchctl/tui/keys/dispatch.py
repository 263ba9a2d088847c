"""The keys, each dealt with before the next is looked at.

Textual hands a key to the focused widget at once but runs bindings later. Over a slow link keys
arrive together, and Hold then Right would send the step that was meant to be held.
"""

import asyncio
import math
import re
import time
from typing import Protocol, runtime_checkable

from textual import events

from benchctl.tui.keys.commands import ACT_AT_ONCE, BY_KEY, PRESENTER_KEYS
from benchctl.tui.panel.control import ControlWidget
from benchctl.tui.panel.registers import Registers
from benchctl.tui.shell.workspace import Workspace
from benchctl.tui.terminal.keyboards import rename_urgent_key
from benchctl.tui.widgets.lines import Lines

ALWAYS = ("ctrl+x", "ctrl+c", "ctrl+q")
URGENT = ("x", "q", *ALWAYS)
DIALOG_WAIT_S = 1.0
POLL_S = 0.002
CTRL_KEY_POLLS = 10
_NUMBER_START = re.compile("[0-9.]")
_SCAN = "That looked like a scan"


@runtime_checkable
class TakesInput(Protocol):
    """A dialog that is handed its keys here, in order."""

    async def take_input(self, event: events.Key | events.Paste) -> bool: ...


@runtime_checkable
class Commits(Protocol):
    """A screen with keys that send or store something, which a scanner must not press."""

    def commits(self, key: str) -> bool: ...


@runtime_checkable
class HoldsText(Protocol):
    """A field in which a scan's keys may have landed."""

    def select_all(self) -> None: ...


@runtime_checkable
class AsksConsent(Protocol):
    """A question whose yes must be deliberate."""

    shown_s: float

    def agrees(self, key: str) -> bool: ...


async def take_key(app: Workspace, event: events.Key) -> bool:
    """Whether the key was used up here."""
    rename_urgent_key(event)
    key = event.key
    character = key if key in URGENT else event.character or ""
    is_number = bool(_NUMBER_START.match(character))
    if app.keystrokes.follows_refused(event):
        if key == "x":
            BY_KEY[key].run(app)
            app.tell(f"{_SCAN}. Its X turned everything off, and the rest was ignored.")
        return True
    if not app.touring:
        # Ctrl-X waits only for an answer that came before it to be acted on, so that off is last.
        polls = CTRL_KEY_POLLS if key.startswith("ctrl+") else math.inf
        await _wait_for_dialog(app, event.time + DIALOG_WAIT_S, polls)
    if refusal := await _refusal(app, event):
        app.keystrokes.refuse(event)
        app.tell(refusal)
        if isinstance(app.screen.focused, HoldsText):
            app.screen.focused.select_all()  # so that the next scan or value replaces it
        return True
    if app.touring and key not in URGENT:
        if key in PRESENTER_KEYS:
            PRESENTER_KEYS[key](app)
        else:
            app.tell("The tour has the controls. Enter takes over.")
        return True
    screen = app.screen
    if screen is not app.screen_stack[0]:
        return key not in ALWAYS and await _give_to_dialog(app, event)
    if app.asking and key not in URGENT:
        return True
    character = ":" if key == "ctrl+p" else character
    if app.staged and character not in (*BY_KEY, "[", "]") and key not in ALWAYS:
        app.set_stage(False)  # and no more: a control that is out of sight must not move
        return True
    if screen.focused is None or app.tab not in screen.focused.ancestors:
        app.tab.focus_first()  # a click just after a change of tab can land on the hidden one
    focused = screen.focused
    if not app.staged and isinstance(focused, Lines) and focused.press(key):
        return True
    names = app.sessions.names
    if is_number:
        await _begin_typing(app, event)
    elif character in BY_KEY:
        BY_KEY[character].run(app)
    elif character in ("[", "]"):
        step = 1 if character == "]" else -1
        await app.show_tab(names[(names.index(app.tab.chip.name) + step) % len(names)])
    elif key == "escape" and screen.focused in (app.tab.registers, app.tab.event_log):
        app.tab.focus_first()
    elif key in ("down", "tab"):
        screen.focus_next()
    elif key in ("up", "shift+tab"):
        screen.focus_previous()
    else:
        return False
    return True


async def _refusal(app: Workspace, event: events.Key) -> str:
    """Why this key is not obeyed, if it would change something and may not be a person's."""
    screen = app.screen
    key = event.key
    acts_on_panel = screen is app.screen_stack[0] and key in {*ACT_AT_ONCE, "enter", "space"}
    if isinstance(screen, AsksConsent) and screen.agrees(key):
        if not await app.keystrokes.is_alone(event):
            return f"{_SCAN}, so it answered nothing. Answer with one key."
        if event.time < screen.shown_s:
            return "That key came before the question, so it answered nothing."
    elif isinstance(screen, Commits) and screen.commits(key):
        if await app.keystrokes.is_scanned(event):
            name = "Enter" if key == "enter" else key
            return f"{_SCAN}, so {name} was ignored. If you typed it, press {name} again."
        app.forget_message()
    elif acts_on_panel and await app.keystrokes.is_scanned(event):
        return f"{_SCAN}, so it was ignored. If you typed it, type it again more slowly."
    return ""


async def take_paste(app: Workspace, event: events.Paste) -> bool:
    """A pasted number is as good as a typed one. Other text is never taken for commands."""
    await _wait_for_dialog(app, event.time + DIALOG_WAIT_S)
    if app.screen is not app.screen_stack[0]:
        return await _give_to_dialog(app, event)
    if not app.asking and not app.touring and _NUMBER_START.match(event.text):
        await _begin_typing(app, event)
    return True


async def _wait_for_dialog(app: Workspace, until_s: float, polls: float = math.inf) -> None:
    """Typing ahead of a dialog belongs in that dialog."""
    while app.asking and not (app.screen.is_modal and app.screen.focused):
        if polls <= 0 or time.perf_counter() > until_s:
            return
        polls -= 1
        await asyncio.sleep(POLL_S)


async def _give_to_dialog(app: Workspace, event: events.Key | events.Paste) -> bool:
    screen = app.screen
    if isinstance(screen, TakesInput) and await screen.take_input(event):
        return True
    # Its own keys act now too, or a `y` behind a `q` would answer what had been cancelled.
    bound = screen.active_bindings.get(event.key) if isinstance(event, events.Key) else None
    return bound is not None and await app.run_action(bound.binding.action, bound.node)


async def _begin_typing(app: Workspace, event: events.Key | events.Paste) -> None:
    if not isinstance(app.focused, ControlWidget | Registers):
        app.tab.focus_first()
    if isinstance(app.focused, ControlWidget | Registers):
        app.focused.open_box()
        # No deadline: however slow the machine, the x of 0x12 must find the box open.
        await _wait_for_dialog(app, math.inf)
        await _give_to_dialog(app, event)
