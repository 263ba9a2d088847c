"""Playing a profile's steps, and the demo tour."""

import asyncio

from benchctl.base.errors import InputError
from benchctl.profiles.demo import DemoPlayer, demo_names, demo_profile
from benchctl.profiles.model import Profile, Say
from benchctl.profiles.player import Player
from benchctl.tui.screens.dialogs import confirm
from benchctl.tui.session import Session
from benchctl.tui.workspace import Workspace


def _start(session: Session, kind: type[Player], profile: Profile) -> "asyncio.Future[bool]":
    def say(step: Say) -> None:
        session.caption = f"{step.message} (p goes on)" if step.waits else step.message
        if step.waits:
            player.paused.set()
        session.on_change()

    session.stop_playing()
    player = kind(session.board, profile, say)
    session.held = None
    return asyncio.wrap_future(session.play(player))


async def play_or_pause(app: Workspace) -> None:
    session = app.tab.session
    if player := session.player:
        if player.paused.is_set():
            session.caption = "" if session.caption.endswith("(p goes on)") else session.caption
            player.paused.clear()
        else:
            player.paused.set()
    elif not session.profile.steps:
        raise InputError("There are no steps to play. Press o to open a profile that has some.")
    elif await _start(session, Player, session.profile):
        app.tell("The profile has ended. The outputs stay as it left them.")


def stop(app: Workspace) -> None:
    app.touring = False
    app.tab.session.stop_playing()
    app.update_bars()


async def demo(app: Workspace) -> None:
    """From the palette: the present chip's tour."""
    text = "The tour lights every fitted LED, and sets each LDO to its lowest voltage. Go on?"
    if app.tab.session.status != "LIVE" or await confirm(
        app, "Demo", text, "play it", "not on this board"
    ):
        await tour(app, [app.tab.chip.name])


async def tour(app: Workspace, names: list[str] | None = None) -> None:
    """Loops until a key is pressed. With no names, it takes every chip in turn."""
    app.touring = True
    try:
        while app.touring:
            for name in names or demo_names():
                await app.show_tab(name)
                session = app.tab.session
                if not (
                    app.touring and await _start(session, DemoPlayer, demo_profile(session.chip))
                ):
                    return
                if not names:
                    session.all_off()
    finally:
        app.touring = False
        app.update_bars()
