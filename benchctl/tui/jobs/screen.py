"""The one screen for every measuring job: its form, its run with its questions, and its end."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from textual import events
from textual.app import App, ComposeResult
from textual.binding import Binding
from textual.message import Message

from benchctl.base.errors import BenchctlError, DeviceError, InterruptError
from benchctl.base.quantities import format_quantity
from benchctl.board.board import OpenBoard
from benchctl.board.requests import check_change
from benchctl.chips.leds import format_leds
from benchctl.chips.state import ChipState
from benchctl.chips.values import describe
from benchctl.measure.procedure import Host, Procedure, drive
from benchctl.measure.request import OptionError
from benchctl.tui.dialogs.dialog import Question, answer_of, confirm
from benchctl.tui.forms.box import Typist
from benchctl.tui.forms.form import FILE
from benchctl.tui.forms.screen import STYLES, FormScreen
from benchctl.tui.jobs.job import Job
from benchctl.tui.jobs.progress import ProgressLine
from benchctl.tui.session import memory
from benchctl.tui.session.session import Session
from benchctl.tui.terminal.dismissal import leave
from benchctl.tui.terminal.threads import in_thread
from benchctl.tui.terminal.throttle import Throttle
from benchctl.tui.widgets.lines import Group

_RUNNING_KEYS = {"Ctrl-G": "Stop", "Ctrl-X": "All off"}
_DONE_KEYS = {
    "r": "Save report",
    "n": "New run, or resume",
    "p": "Other plot",
    "↑↓": "Scroll",
    "q": "Back",
}
# A new point scrolls the whole table, so a larger screen is drawn less often, for a slow link.
CELLS_A_SECOND = 8000


class RunScreen(FormScreen):
    CSS_PATH = [STYLES, Path(__file__).with_suffix(".tcss")]
    BINDINGS = [Binding("n", "new"), Binding("r", "report"), Binding("p", "other_plot")]
    FORM_KEYS = FormScreen.FORM_KEYS | {"Enter": "Start"}

    class Measured(Message):
        pass

    def __init__(self, job: Job[Any]) -> None:
        super().__init__(job, job.session, job.TITLE)
        self.save_report: Callable[[Sequence[Path], Path], None] = lambda *_: None
        self.job, self._progress = job, ProgressLine()
        job.follow_up = self._begin_follow_up
        self._drawing = Throttle(self, self.app.size.area / CELLS_A_SECOND, self._show_run)
        self._run: Procedure | None = None
        self._before: ChipState | None = None  # the panel's settings, once a run has reset them

    def body(self) -> ComposeResult:
        yield Group(self.job, Group(*self.job.views(), id="results"), id="work")
        yield self._progress

    async def take_input(self, event: events.Key | events.Paste) -> bool:
        key = event.key if isinstance(event, events.Key) else ""
        if self._run and self.stage in ("running", "done") and self.job.press(key, self._run):
            self._show_run()
            return True
        if self.stage != "running":
            return await super().take_input(event)
        if not (self.box.is_asking or self.box.scanner):
            return False
        if key in ("up", "down", "pageup", "pagedown"):
            return self.job.table.press(key)
        return await self.box.take_input(event)

    def preview(self) -> list[str]:
        run = self.job.procedure()
        self.job.show(run)
        resumed = [f"Enter goes on with {run.request.out}."] if run.request.resume else []
        return [*resumed, *self.job.extent(run)]

    async def submit(self) -> None:
        self.session.forms[self.job.KEY] = self.job.values
        if (run := await self._agreed_run()) is None:
            self.show_form()
            return
        self._run = run
        self.box.scanner = self.job.workspace.keystrokes if run.swaps_boards else None
        problem = ""
        self._progress.begin()
        self._show_results("running", self.job.keys() | _RUNNING_KEYS)
        self.box.say("Measuring", " ".join(self.job.extent(run)))
        board = await self._take_board()
        try:
            await in_thread(partial(self._measure, board, run, self.job.values))
        except InterruptError:
            pass
        except BenchctlError as error:
            if self.session.board.held_low and not run.begun:
                raise DeviceError(f"{error} Once it is cured, go back and press P.") from None
            if not run.begun:
                raise
            problem = str(error)
        self._finish(run, str(run.harm or problem))

    def _begin_follow_up(self, procedure: Procedure) -> None:
        self._show_results("running", self.job.keys() | _RUNNING_KEYS)
        self.box.say("Wait", "The board is being powered.")
        self.run_worker(self._follow_up(procedure))

    async def _follow_up(self, procedure: Procedure) -> None:
        """It stores nothing, so the screen then goes back to the run that it followed."""
        assert self._run, "it is what is followed up"
        problem = ""
        try:
            await in_thread(partial(self._drive, await self._take_board(), procedure))
        except InterruptError:
            pass
        except BenchctlError as error:
            problem = str(error)
        self.job.after_follow_up()
        self._finish(self._run, problem or " ".join(procedure.conclusion()))

    def _show_results(self, stage: str, keys: dict[str, str]) -> None:
        self.job.is_finished = stage == "done"
        self.enter(stage, {key: text for key, text in keys.items() if key != "p" or self.job.plots})
        self._show_run()
        self.job.table.focus()

    async def _agreed_run(self) -> Procedure | None:
        """Settle what to do about a result that exists, and give the run to start.

        None if the form has been filled from a result, for the user to look over.
        """
        job, path = self.job, self.job.path
        if path != job.resuming and job.has_result(path):
            options = ["Choose another name", "Resume it", "Overwrite it"]
            answer = await answer_of(self.app, Question(job.TITLE, f"{path} exists.", options))
            if answer == 0:
                raise OptionError(FILE, "give another name.")
            if answer == 1:
                job.resume_from(path)
                return None
        run: Procedure = job.procedure()
        raised = [
            f"{ldo} up to {format_quantity(nv, 'V')}" for ldo, nv in run.ldo_voltages().items()
        ]
        loads = "its load" if len(raised) == 1 else "their loads"
        text = f"This takes {', '.join(raised)}. Can {loads} take that?"
        live = self.session.status == "LIVE"
        if raised and live and not await confirm(self.app, job.TITLE, text, "go on", "go back"):
            raise InterruptError("Lower it, or open a profile with this board's limits.")
        return run

    async def _take_board(self) -> OpenBoard:
        """As a task, which all off ends."""
        session = self.session
        session.stop_playing()
        session.discard_held()
        self._before = self._before or session.wanted
        session.begin_change()
        board = session.board.task()
        await session.sent()
        return board

    def _measure(self, board: OpenBoard, run: Procedure, form: dict[str, str]) -> None:
        """In its own thread."""
        out = str(run.request.out)
        left = memory.LeftRun(self.job.KEY, run.chip.name, out, form, self.session.set_up)
        memory.remember_run(left)  # first, since a kill leaves no time
        try:
            with self.job.running(run):
                self._drive(board, run)
        finally:
            if run.is_done or run.harm or not (run.begun or run.request.resume):
                memory.forget_run(left)

    def _drive(self, board: OpenBoard, run: Procedure) -> None:
        run.on_progress = lambda _: self._measured()
        try:
            with self.session.using_bench():
                drive(run, Host(Typist(self.box), lambda _: None, board, self.session.bench))
        finally:
            with suppress(BenchctlError):  # or the panel would keep the last level that was tried
                self.session.board.reset()

    def _measured(self) -> None:
        self.post_message(self.Measured())

    def on_form_box_asked(self) -> None:
        self._show_run()  # at once, since the question is about what it shows

    def on_run_screen_measured(self) -> None:
        self._drawing.ask()

    def _show_run(self) -> None:
        if self._run and self.stage != "form":
            self.job.question = self.box.question
            self.job.show(self._run)
            if self.stage == "running":
                self.show_keys(self.job.keys() | _RUNNING_KEYS)
            self._progress.show(*self._run.steps, running=self.stage == "running")

    def _finish(self, run: Procedure, problem: str) -> None:
        self._show_results("done", self.job.done_keys(run) | _DONE_KEYS)
        self.job.resuming = None if run.is_done or run.harm or not run.begun else run.request.out
        if not run.begun:
            self.box.say("Stopped", "Stopped before the first reading.")
            return
        whole = run.is_done and not problem
        where = (
            f"Saved in {run.where()}." if whole else f"The readings so far are in {run.where()}."
        )
        text = "\n".join(filter(None, (problem, *self.job.outcome(run), where)))
        self.box.say("Done" if whole else "Stopped", text, "$error" if problem else "")

    def action_back(self) -> None:
        if self.stage == "running":
            self.session.board.interrupt()
        elif self.stage in ("form", "done"):
            stage, self.stage = self.stage, "leaving"
            self.run_worker(self._go_back(stage))

    async def _go_back(self, stage: str) -> None:
        """Leave the screen, with an offer to restore the settings.

        `stage` is where the screen stays if the user does not leave after all.
        """
        try:
            if self._before:
                await _offer_to_restore(self.app, self.session, self._before)
            leave(self)
        except InterruptError:
            self.stage = stage
        except BenchctlError as error:
            self.stage, self._before = stage, None
            self.box.say("Not put back", str(error), "bold $error")

    def action_other_plot(self) -> None:
        self.toggle_class("-other-plot")

    def action_new(self) -> None:
        if self.stage == "done":
            self.show_form()

    def action_report(self) -> None:
        if self.stage == "done" and self._run and self._run.begun:
            self.save_report(self._run.paths, self.job.report_path(self._run))


def _outputs_on(state: ChipState) -> list[str]:
    """A line for each lit bank and each raised LDO."""
    chip, codes, lines = state.chip, state.codes(), []
    for bank in chip.currents:
        if lit := state.lit(bank):
            leds = f"LED{'s' if lit.bit_count() > 1 else ''} {format_leds(lit)}"
            lines.append(f"{leds} at {describe(state, bank, codes[bank.name])}")
    for ldo in chip.of_kind("ldo"):
        if state.ldo_nv(ldo) != 0:
            lines.append(f"{ldo.label} at {describe(state, ldo, codes[ldo.name])}")
    return lines


async def _offer_to_restore(app: App[Any], session: Session, before: ChipState) -> None:
    """Offer the settings that the tab had before a job reset its chip."""
    if not before.is_complete or not session.known.is_complete or session.board.held_low:
        return
    codes = before.codes()
    if codes in (session.known.codes(), ChipState.after_reset(before.chip).codes()):
        return
    lines = "".join(f"\n  {line}" for line in _outputs_on(before))
    effect = f"These will come on:{lines}" if lines else "Nothing will come on."
    text = f"Put back the settings that the panel had? {effect}"
    if await confirm(app, "Back to the panel", text, "put them back", "leave everything off"):
        session.require_known()
        check_change(session.known, session.board.limits, codes)
        session.send(codes)
