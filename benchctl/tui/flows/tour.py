"""The demo tour, and what its presenter can do."""

import asyncio
from contextlib import suppress
from dataclasses import replace

from benchctl.base.errors import BenchctlError
from benchctl.base.quantities import format_quantity
from benchctl.base.text import count, plain
from benchctl.bench.tour_supply import BenchTourSupply
from benchctl.profiles.demo import DemoPlayer, demo_names, demo_profile
from benchctl.profiles.model import Profile, on_board_of
from benchctl.profiles.reader import read_profile
from benchctl.profiles.scenes import (
    beyond_limits,
    highest_rails_nv,
    is_tour,
    scenes_of,
    supply_targets_nv,
)
from benchctl.profiles.steps import Say
from benchctl.tui.dialogs.dialog import confirm
from benchctl.tui.session.session import Session
from benchctl.tui.session.tour import Tour
from benchctl.tui.shell.workspace import Workspace
from benchctl.tui.terminal.threads import in_thread


async def begin(app: Workspace, names: list[str] | None) -> None:
    """Start a tour. With no names, it takes every chip in turn."""
    session = app.tab.session
    tour = Tour(names or demo_names(), is_own=app.options.own_tour)
    tour.may_move_supply = await _agrees_to_move_supply(app, tour)
    _start(app, tour)
    path = session.profile.path
    if path and is_tour(session.profile) and not tour.is_own:
        name = plain(path.name)
        app.tell(f"This is the stock tour. For the captions in {name}: benchctl demo {name}")


async def demo(app: Workspace) -> None:
    """Resume the tour that was left on this tab, or begin the open profile's, or this chip's."""
    session = app.tab.session
    left = app.tour
    opened = session.profile
    if is_tour(opened) and opened.path and opened.path.exists():  # it may have been edited since
        session.adopt(on_board_of(read_profile(opened.path, session.chip), opened))
    tour = Tour([session.chip.name], is_own=is_tour(session.profile))
    profile = _profile_of(session, tour)  # a chip with none is refused before any question
    session.require_awake()
    if session.status == "LIVE":
        text = "The tour lights every fitted LED, and sets each LDO to its lowest voltage. Go on?"
        if tour.is_own:
            rails = highest_rails_nv(profile).items()
            raised = ", ".join(f"{ldo} up to {format_quantity(nv, 'V')}" for ldo, nv in rails)
            text = f"The tour sets this board as its file says: {raised or 'no LDO rises'}. Go on?"
        if not await confirm(app, "Demo", text, "play it", "not on this board"):
            return
    if left and (left.name, left.is_own) == (tour.name, tour.is_own):
        tour = replace(left, paused=False, jumps=None)
        if any(other.status != "SIMULATED" for other in app.sessions.opened.values()):
            tour.names, tour.place = [tour.name], 0  # it must not wander onto a live board
    tour.may_move_supply = await _agrees_to_move_supply(app, tour)
    _start(app, tour)


def _profile_of(session: Session, tour: Tour) -> Profile:
    return session.profile if tour.is_own else demo_profile(session.board.chip)


async def _agrees_to_move_supply(app: Workspace, tour: Tour) -> bool:
    """Ask whether the tour may move a real supply. A simulated one needs no question."""
    session = app.tab.session
    bench = session.bench
    if bench is None or bench.simulated or not session.sets_vin:
        return False
    targets_nv = supply_targets_nv(_profile_of(session, tour).steps)
    if not targets_nv:
        return False
    reached_nv = [bench.vin_nv, *map(bench.on_grid, targets_nv)]
    low = format_quantity(min(reached_nv), "V")
    high = format_quantity(max(reached_nv), "V")
    text = f"The tour has a scene that moves the bench's supply, between {low} and {high}."
    return await confirm(app, "Demo", text, "move the supply", "leave that scene out")


def _start(app: Workspace, tour: Tour) -> None:
    app.tour, app.touring = tour, True
    app.set_stage(True)
    app.update_bars()
    app.run_beside_user(_run, tour)
    if tour.is_own and (changes := _changes_to(app.tab.session, tour)):
        app.tell(" ".join(changes))


def _changes_to(session: Session, tour: Tour) -> list[str]:
    """How an own tour will differ from its file, which its captions cannot know."""
    profile = session.profile
    changes = []
    if lowered := beyond_limits(profile, session.board.limits):
        changes.append(f"Lowered to this board's limits: {', '.join(lowered)}.")
    played = scenes_of(profile, with_supply=_supply_for(session, tour) is not None)
    if left_out := len(scenes_of(profile, with_supply=True)) - len(played):
        moves = "moves the supply is" if left_out == 1 else "move the supply are"
        changes.append(f"{count(left_out, 'scene')} that {moves} left out.")
    return changes


def _supply_for(session: Session, tour: Tour) -> BenchTourSupply | None:
    bench = session.bench
    if bench and session.sets_vin and (bench.simulated or tour.may_move_supply):
        return BenchTourSupply(bench, session.using_bench)
    return None


async def _run(app: Workspace, tour: Tour) -> None:
    def goes_on() -> bool:
        return app.touring and app.tour is tour

    session = app.tab.session
    try:
        while goes_on():
            if tour.name != app.tab.chip.name:
                await app.show_tab(tour.name)
            session = app.tab.session
            await session.sent()  # an all off that is on its way would end a player too
            if not goes_on():
                break
            player = _player(app, session, tour)
            whole = await asyncio.wrap_future(session.play(player))
            tour.scene = player.scene
            if not (goes_on() and (whole or tour.jumps is not None)):
                break
            jumps, tour.jumps = 1 if tour.jumps is None else tour.jumps, None
            tour.go_to(player.scene + jumps, len(player.scenes))
            if tour.name != session.chip.name:
                session.all_off()
                await session.sent()
    finally:
        if app.tour is tour:
            app.touring = False
    if app.tour is tour and not session.board.gone:
        app.update_bars()
        with suppress(BenchctlError):
            note = session.board.note
            await in_thread(lambda: note("caption", message="The tour stopped.", tour="stopped"))


def _player(app: Workspace, session: Session, tour: Tour) -> DemoPlayer:
    def say(step: Say) -> None:
        session.caption = step.message
        if step.waits:
            tour.paused = True
            _follow(player, tour)
            app.call_later(app.update_bars)

    session.stop_playing()
    session.discard_held()
    player = DemoPlayer(session.board, _profile_of(session, tour), say, _supply_for(session, tour))
    player.scene = (tour.scene + (tour.jumps or 0)) % len(player.scenes)
    tour.jumps = None
    _follow(player, tour)
    return player


def _follow(player: object, tour: Tour) -> None:
    if isinstance(player, DemoPlayer):
        player.speed = tour.speed
        if tour.paused:
            player.paused.set()
        else:
            player.paused.clear()


def pause(app: Workspace) -> None:
    if tour := app.tour:
        tour.paused = not tour.paused
        _follow(app.tab.session.player, tour)
        app.update_bars()


def change_speed(app: Workspace, steps: int) -> None:
    if tour := app.tour:
        tour.change_speed(steps)
        _follow(app.tab.session.player, tour)


def go_by(app: Workspace, scenes: int) -> None:
    """The tour's own loop makes the move, once the player has ended."""
    if tour := app.tour:
        tour.jumps = (tour.jumps or 0) + scenes
        if app.tab.session.player:
            app.tab.session.board.interrupt()


def take_over(app: Workspace) -> None:
    app.touring = False
    app.tab.session.stop_playing()
    app.set_stage(False)
    app.tell("You have the controls. D resumes the tour.")
