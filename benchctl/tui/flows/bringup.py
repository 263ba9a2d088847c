"""Guided bring-up: which board, the run, and saving its record."""

import re
from contextlib import suppress
from contextvars import copy_context

from benchctl.base.errors import DeviceError, InputError, InterruptError
from benchctl.base.files import save_text
from benchctl.chips.leds import format_leds, parse_leds
from benchctl.measure.check.guided import BringUp, Turn
from benchctl.tui import flows
from benchctl.tui.guide import DialogGuide, draft_path, results_text
from benchctl.tui.screens.dialogs import Dialog, choose
from benchctl.tui.screens.files import ask_where_to_save
from benchctl.tui.screens.textbox import ask
from benchctl.tui.threads import in_thread
from benchctl.tui.workspace import Workspace


async def bring_up(app: Workspace) -> None:
    session, unsaved = app.tab.session, app.sessions.unsaved_bring_ups
    name = session.chip.name
    run = unsaved.get(name)
    if session.monitor and not run and flows.checking.is_possible(session.monitor):
        await flows.checking.check(app, session.monitor)
        return
    if run:
        record = run.record
        text = f"The record of board {record.board_serial} is not saved.\n\n{results_text(run)}"
        options = ["Go on with this board", "Save its record as it is", "Begin another board"]
        index = await choose(app, f"Bring-up: {record.summary()}", text, options)
        if index == 1:
            await _save(app, run)
            return
        if index == 2:
            run = None
    session.require_connected()
    run = run or await _begin(app)
    if run.record.simulated != session.board.simulated:
        raise InputError("One record cannot mix a simulated and a real board. Begin another board.")
    unsaved[name] = run
    while await _answer_all(app, run):
        record = run.record
        text = f"Board {record.board_serial}, with LEDs {record.fitted_leds} fitted."
        options = ["Save the record", f"Back to {record.checks[-1].output}"]
        heading = f"Bring-up: {record.summary()}"
        if await choose(app, heading, f"{text}\n\n{results_text(run)}", options) == 0:
            await _save(app, run)
            return
        run.go(Turn.BACK)


async def _begin(app: Workspace) -> BringUp:
    session = app.tab.session
    serial, leds = await ask_which_board(
        app, "This resets the chip, then tries one output at a time."
    )
    return BringUp(session.board, session.profile.board, serial, leds)


async def ask_which_board(app: Workspace, what_happens: str) -> tuple[str, int]:
    """Its serial, and the mask of its fitted LEDs."""
    session = app.tab.session
    chip, section = session.chip, session.profile.board
    allowed = 2**chip.led_count - 1 if section.limits.leds is None else section.limits.leds

    def parse_serial(text: str) -> str:
        if not text:
            raise InputError("The record needs a serial. Type the board's, or any label.")
        return text

    def parse_fitted(text: str) -> int:
        leds = parse_leds(text, chip.led_count)
        if leds & ~allowed:
            raise InputError(
                f"The profile allows only LEDs {format_leds(allowed)}. Name some of those, or "
                "open this board's profile."
            )
        if not leds and not chip.of_kind("ldo"):
            raise InputError("That leaves nothing to check. Name at least one LED.")
        return leds

    text = f"{what_happens} The board's serial:"
    serial = await ask(app, "Bring-up", text, parse_serial, section.serial)
    text = "Which LEDs are fitted on this board? An output with no LED must stay off."
    leds = await ask(app, "Bring-up", text, parse_fitted, format_leds(allowed))
    return serial, leds


async def _answer_all(app: Workspace, run: BringUp) -> bool:
    """Whether the end was reached. The outputs are off afterwards."""
    session = app.tab.session
    session.stop_playing()
    session.discard_held()
    await in_thread(session.board.check)  # an all off that is on its way goes first
    board = session.board.task()
    guide = DialogGuide(app, run, board.limits)

    def withdraw_stale_question() -> None:
        """After all off or an unplug, the output is no longer as the question says."""
        if (board.cancelled or board.gone) and isinstance(app.screen, Dialog):
            app.screen.action_cancel()

    watch = app.set_interval(0.1, withdraw_stale_question)
    context = copy_context()  # Textual lets only a worker wait for a dialog
    try:
        await in_thread(lambda: context.run(run.run, board, guide))
    except InterruptError:
        app.tell(_stopped(app, run))
    except DeviceError as error:
        app.tell(f"{error} {_stopped(app, run)}", error=True)
    finally:
        watch.stop()
        session.all_off()
    return run.record.complete


def _stopped(app: Workspace, run: BringUp) -> str:
    if not run.answered:
        del app.sessions.unsaved_bring_ups[run.chip.name]
        return "Bring-up was stopped."
    return "Bring-up was stopped. Its answers are kept: b goes on, or saves them."


async def _save(app: Workspace, run: BringUp) -> None:
    record = run.record
    serial = re.sub(r"[^\w.-]+", "_", record.board_serial)[:40]
    path = await ask_where_to_save(app, "Save the record", f"bringup-{record.chip}-{serial}.json")
    save_text(path, record.text(), overwrite=True)
    del app.sessions.unsaved_bring_ups[record.chip]
    with suppress(OSError):
        draft_path(run).unlink()
    app.tell(f"Bring-up: {record.summary()}. Saved {path}.")
