"""Going back to earlier settings: undo, redo, and the snapshots A and B."""

from collections import deque

from benchctl.base.errors import InputError, LimitError
from benchctl.board.requests import check_change
from benchctl.chips.state import ChipState, Codes
from benchctl.tui.dialogs.changes import (
    confirm_unless_stale,
    lighting_leds,
    list_changes,
    raises_ldo,
)
from benchctl.tui.session.recall import Snapshots, UndoStep
from benchctl.tui.session.session import Session
from benchctl.tui.shell.workspace import Workspace


async def undo(app: Workspace) -> None:
    steps = app.tab.session.undo
    await _take_step(app, "undo", steps.back, steps.forward)


async def redo(app: Workspace) -> None:
    steps = app.tab.session.undo
    await _take_step(app, "redo", steps.forward, steps.back)


async def _take_step(
    app: Workspace, verb: str, source: deque[UndoStep], other: deque[UndoStep]
) -> None:
    session = app.tab.session
    session.require_known()
    if session.held is not None:
        raise InputError(f"Hold is on. Press g to send, or d to discard, before you {verb}.")
    session.stop_playing()
    while source and not _way_to(session, source[-1].codes):
        source.pop()  # such as a drag that ended where it began
    if not source:
        app.tell(f"Nothing to {verb}.")
        return
    step, before = source[-1], session.wanted
    codes = _way_to(session, step.codes)
    try:
        after = check_change(before, session.board.limits, codes)
    except LimitError as error:
        source.pop()  # or it would bar the way to those behind it
        raise LimitError(f"Cannot {verb}: {error} That step is dropped.") from None
    undoes_off = step.all_off and verb == "undo"
    heading = "Undo all off" if undoes_off else verb.capitalize()
    asks = undoes_off or _needs_consent(session, after)
    if not asks or await confirm_unless_stale(app, session, heading, after):
        other.append(source.pop()._replace(codes=session.settings))
        session.send(codes, undoable=False)
        app.tell(f"{heading}: {_summary(before, after)}")


def store(app: Workspace, letter: str) -> None:
    session = app.tab.session
    session.require_known()
    session.snapshots.stored[letter] = {**session.settings, **(session.held or {})}
    session.snapshots.last = letter


def forget_snapshots(app: Workspace) -> None:
    app.tab.session.snapshots = Snapshots()


async def flip(app: Workspace) -> None:
    session, snapshots = app.tab.session, app.tab.session.snapshots
    session.require_known()
    if not snapshots.stored:
        raise InputError("There is no snapshot to flip to. Shift-A and Shift-B store one each.")
    letter = snapshots.next_letter(session.wanted.codes())
    if await go_to(app, letter, snapshots.stored[letter]):
        snapshots.last = letter


async def go_to(app: Workspace, name: str, target: Codes) -> bool:
    """Go to stored settings, through the usual limits and questions. Whether any were sent."""
    session = app.tab.session
    session.require_known()
    session.stop_playing()
    codes = _way_to(session, target)
    after = check_change(session.wanted, session.board.limits, codes)
    if not codes:
        app.tell(f"The settings are those of {name} already.")
        return False
    heading = f"Go to {name}"
    if _needs_consent(session, after) and not await confirm_unless_stale(
        app, session, heading, after
    ):
        return False
    session.request(codes)
    return True


def _way_to(session: Session, target: Codes) -> dict[str, int]:
    """What must change. A reserved code that was once forced is never sent again."""
    present, controls = session.wanted.codes(), session.chip.controls
    return {
        name: code
        for name, code in target.items()
        if code != present[name] and code not in controls[name].reserved
    }


def _needs_consent(session: Session, after: ChipState) -> bool:
    before = session.wanted
    lights = not any(before.leds_na()) and lighting_leds(before, after) != 0
    return raises_ldo(before, after) or (lights and session.status == "LIVE")


def _summary(before: ChipState, after: ChipState) -> str:
    changes = [str(change) for change in list_changes(before, after)]
    more = f", and {len(changes) - 2} more" if len(changes) > 2 else ""
    return ", ".join(changes[:2]) + more
