"""The main screen's keys, each dealt with before the next is looked at.

Textual hands a key to the focused widget at once but runs bindings later. Over a slow link keys
arrive together, and Hold then Right would send the step that was meant to be held.
"""

import asyncio
import time

from textual import events

from benchctl.tui import flows
from benchctl.tui.commands import BY_KEY
from benchctl.tui.layouts import rename_urgent_key
from benchctl.tui.widgets.lines import Lines
from benchctl.tui.workspace import Workspace

URGENT = ("x", "q", "ctrl+x", "ctrl+c", "ctrl+q")
DIALOG_WAIT_S = 1.0


async def take_key(app: Workspace, event: events.Key) -> bool:
    """Whether the key was used up here."""
    rename_urgent_key(event)
    key = event.key
    character = key if key in URGENT else event.character or ""
    if app.touring:
        app.run_flow(flows.playing.stop)
        if key not in URGENT:
            return True
    # Typing ahead of a dialog belongs in that dialog.
    while app.asking and app.screen.focused in (None, app.screen_stack[0].focused):
        if key.startswith("ctrl+") or time.monotonic() > event.time + DIALOG_WAIT_S:
            break
        await asyncio.sleep(0.002)
    screen = app.screen
    if screen is not app.screen_stack[0]:
        return False
    if app.asking and key not in URGENT:
        return True
    if screen.focused is None or app.tab not in screen.focused.ancestors:
        app.tab.focus_first()  # a click just after a change of tab can land on the hidden one
    if isinstance(screen.focused, Lines) and screen.focused.press(key):
        return True
    names = app.sessions.names
    character = ":" if key == "ctrl+p" else character
    if character in BY_KEY:
        BY_KEY[character].run(app)
    elif character in ("[", "]"):
        step = 1 if character == "]" else -1
        await app.show_tab(names[(names.index(app.tab.chip.name) + step) % len(names)])
    elif character in tuple("123456789"[: len(names)]):
        await app.show_tab(names[int(character) - 1])
    elif key == "escape" and screen.focused in (app.tab.registers, app.tab.event_log):
        app.tab.focus_first()
    elif key in ("down", "tab"):
        screen.focus_next()
    elif key in ("up", "shift+tab"):
        screen.focus_previous()
    else:
        return False
    return True
