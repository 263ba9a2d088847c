"""Opening the notebook's view, and what can be done to a row in it."""

from dataclasses import replace

from benchctl.base.errors import InputError
from benchctl.chips.catalog import load_chip
from benchctl.chips.state import ChipState
from benchctl.measure.notebook.expectation import settings_of
from benchctl.measure.notebook.note import Note
from benchctl.tui.flows import notes, pages, undo
from benchctl.tui.notebook.screen import NotebookScreen
from benchctl.tui.shell.workspace import Workspace
from benchctl.tui.terminal.dismissal import leave


async def show(app: Workspace) -> None:
    notebook, session = app.notebook or await notes.choose_notebook(app), app.tab.session
    screen = NotebookScreen(notebook, session.chip.name, session.status)
    screen.commands = {
        "correct": lambda: app.run_flow(_correct, screen),
        "strike": lambda: app.run_flow(_strike, screen),
        "go_back": lambda: app.run_flow(_go_back, screen),
        "note": lambda: app.run_flow(_add, screen),
        "report": lambda: app.run_flow(_report, screen),
        "other": lambda: app.run_flow(_open_another, screen),
    }
    await app.push_screen(screen)


async def _correct(app: Workspace, screen: NotebookScreen) -> None:
    index, old = screen.selected
    try:
        state = _state_of(app, old)
    except InputError:  # then nothing is expected of it
        state = ChipState(app.tab.chip)
    text = "The reading or the remark, as it should be. The notebook keeps what it was."
    new = await notes.ask_for_line(app, f"Correct note {index + 1}", text, old.line, old, state)
    if new.line != old.line:
        await _change(app, screen, index, replace(new, was=old.was or old.line))


async def _strike(app: Workspace, screen: NotebookScreen) -> None:
    index, note = screen.selected
    await _change(app, screen, index, replace(note, struck=not note.struck))


async def _change(app: Workspace, screen: NotebookScreen, index: int, note: Note) -> None:
    notebook = screen.notebook
    if warning := await notes.store(app, notebook, [note], lambda: notebook.change(index, note)):
        app.tell(warning, error=True)
    screen.show(index)


async def _go_back(app: Workspace, screen: NotebookScreen) -> None:
    index, note = screen.selected
    if note.chip != app.tab.chip.name and note.chip in app.sessions.names:
        raise InputError(f"Note {index + 1} is of the {note.chip.upper()}. Go to that tab first.")
    codes, session = settings_of(note, _reset_state(app, note)), app.tab.session
    if await undo.go_to(app, f"note {index + 1}", codes):
        leave(screen)
        vin = note.supply_nv and note.supply_nv != session.section.vin_nv
        was = f" Its VIN was {replace(note, unit='V').quantity(note.supply_nv)}." if vin else ""
        verb = "Back at" if session.held is None else "Holding"
        app.tell(f"{verb} the settings of note {index + 1}.{was}")


async def _add(app: Workspace, screen: NotebookScreen) -> None:
    await notes.take_note(app)
    screen.show()


async def _report(app: Workspace, screen: NotebookScreen) -> None:
    path = screen.notebook.path
    if not (path and screen.notebook.notes):
        raise InputError("There is no note yet. Press n to take one.")
    await pages.save_report(app, [path], path.with_suffix(".html"))


async def _open_another(app: Workspace, screen: NotebookScreen) -> None:
    screen.notebook = await notes.choose_notebook(app)
    screen.show()


def _reset_state(app: Workspace, note: Note) -> ChipState:
    if not note.settings or note.chip not in app.sessions.names:
        raise InputError("This row has no settings of a known chip. Choose another.")
    session = app.sessions.opened.get(note.chip)
    return ChipState.after_reset(session.chip if session else load_chip(note.chip))


def _state_of(app: Workspace, note: Note) -> ChipState:
    reset = _reset_state(app, note)
    return reset.with_codes(settings_of(note, reset))
