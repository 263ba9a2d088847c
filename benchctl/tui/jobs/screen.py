"""The one screen for every measuring job: its form, its run with its questions, and its end."""

import asyncio
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.content import Content
from textual.message import Message
from textual.screen import Screen

from benchctl.base.errors import BenchctlError, InterruptError
from benchctl.base.quantities import format_quantity
from benchctl.base.text import plain_lines
from benchctl.board.board import OpenBoard
from benchctl.chips.state import ChipState
from benchctl.measure.procedure import Host, Procedure, drive
from benchctl.measure.request import OptionError
from benchctl.tui import memory
from benchctl.tui.jobs.box import RunBox, Typist
from benchctl.tui.jobs.job import Job
from benchctl.tui.jobs.progress import ProgressLine
from benchctl.tui.jobs.restore import offer_to_restore
from benchctl.tui.screens.dialogs import choose, confirm
from benchctl.tui.screens.leaving import leave
from benchctl.tui.threads import in_thread
from benchctl.tui.throttle import Throttle
from benchctl.tui.widgets.bars import KeyBar, KeyEntry, TabBar
from benchctl.tui.widgets.form import FILE
from benchctl.tui.widgets.panel import Group

_OFF = {"Ctrl-X": "All off"}
_KEYS = {
    "form": {"↑↓": "Move", "←→": "Choose", "Enter": "Start", "Ctrl-G": "Back", **_OFF},
    "running": {"Ctrl-G": "Stop", **_OFF},
    "done": {
        "r": "Save report",
        "n": "New run, or resume",
        "p": "Other plot",
        "↑↓": "Scroll",
        "q": "Back",
    },
}
REPLAN_S = 0.25
# A new point scrolls the whole table, so a larger screen is drawn less often, for a slow link.
CELLS_A_SECOND = 8000


class RunScreen(Screen[None]):
    CSS_PATH = "screen.tcss"
    AUTO_FOCUS = ""
    BINDINGS = [
        Binding("escape,ctrl+g", "back", priority=True),
        Binding("q", "back"),
        Binding("n", "new"),
        Binding("r", "report"),
        Binding("p", "other_plot"),
        Binding("x", "app.all_off"),
    ]

    class Measured(Message):
        pass

    def __init__(self, job: Job[Any]) -> None:
        super().__init__()
        self.save_report: Callable[[Sequence[Path], Path], None] = lambda *_: None
        self.job, self._session, self.stage = job, job.session, "form"
        self._box, self._progress = RunBox(), ProgressLine()
        self._planning = Throttle(self, REPLAN_S, self._show_plan)
        self._drawing = Throttle(self, self.app.size.area / CELLS_A_SECOND, self._show_run)
        self._tab_bar, self._key_bar = TabBar(), KeyBar()
        self._run: Procedure | None = None
        self._before: ChipState | None = None  # the panel's settings, once a run has reset them
        self._ready = asyncio.Event()

    def compose(self) -> ComposeResult:
        yield self._tab_bar
        yield Group(self.job, Group(*self.job.views(), id="results"), id="work")
        yield from (self._progress, self._box, self._key_bar)

    def on_mount(self) -> None:
        self._enter("form")
        self._ready.set()

    async def take_input(self, event: events.Key | events.Paste) -> bool:
        await self._ready.wait()
        key = event.key if isinstance(event, events.Key) else ""
        if self.stage == "form" and key == "enter":
            self.stage = "starting"
            self.run_worker(self._start())
            return True
        if self.stage == "form":
            return await self.job.take_input(event)
        if not (self._box.is_asking or self.stage == "running" and self._box.beside_scanner):
            return False
        if key in ("up", "down", "pageup", "pagedown"):
            return self.job.table.press(key)
        return await self._box.take_input(event)

    def _enter(self, stage: str) -> None:
        self.stage, name = stage, self._session.chip.name
        self.set_class(stage == "form", "-form")
        self._box.stop_asking()
        self._tab_bar.show([name], name, {name: self._session.status}, self.job.TITLE)
        keys = {key: text for key, text in _KEYS[stage].items() if key != "p" or self.job.plots}
        self._key_bar.show([KeyEntry.pressing(self.app, *entry) for entry in keys.items()])
        if stage == "form":
            self.job.go_to()
            self._explain()
            self._planning.ask()
        else:
            self._show_run()
            self.job.table.focus()

    def _explain(self) -> None:
        if self.stage == "form" and self.focused and self.focused.name:
            self._box.say(*self.job.help(self.focused.name))

    def on_descendant_focus(self) -> None:
        if not self._box.shows_refusal:
            self._explain()

    def on_form_changed(self) -> None:
        self._explain()
        self._planning.ask()

    def _show_plan(self) -> None:
        """What Enter would start, or why it would not."""
        if self.stage != "form" or self._box.shows_refusal:
            return
        try:
            run = self.job.procedure()
        except BenchctlError as error:
            self._box.extent.update(Content.styled(plain_lines(self.job.reason(error)), "$warning"))
            return
        first, *more = self.job.extent(run)
        if run.request.resume:
            first, more = plain_lines(f"Enter goes on with {run.request.out}."), [first, *more]
        self._box.extent.update(Content.assemble((first, "bold"), *(f" {text}" for text in more)))
        self.job.show(run)

    def _refuse(self, error: BenchctlError) -> None:
        self._enter("form")
        self._box.refuse(self.job.reason(error))
        if isinstance(error, OptionError):
            self.job.go_to(error.option)

    async def _start(self) -> None:
        self._session.forms[self.job.KEY] = self.job.values
        try:
            run = await self._agreed_run()
        except BenchctlError as error:
            self._refuse(error)
            return
        if run is None:
            self._enter("form")
            return
        self._run, problem = run, None
        self._box.beside_scanner = run.swaps_boards
        self._progress.begin()
        self._enter("running")
        self._box.say("Measuring", " ".join(self.job.extent(run)))
        board = await self._take_board()
        try:
            await in_thread(partial(self._measure, board, run, self.job.values))
        except InterruptError:
            pass
        except BenchctlError as error:
            problem = error
        if problem and not run.begun:
            self._refuse(problem)
        else:
            self._finish(run, str(problem or ""))

    async def _agreed_run(self) -> Procedure | None:
        """None if the form has been filled from a result, for the user to look over."""
        job, path = self.job, self.job.path
        if path != job.resuming and job.has_result(path):
            options = ["Choose another name", "Resume it", "Overwrite it"]
            answer = await choose(self.app, job.TITLE, f"{path} exists.", options)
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
        live = self._session.status == "LIVE"
        if raised and live and not await confirm(self.app, job.TITLE, text, "go on", "go back"):
            raise InterruptError("Lower it, or open a profile with this board's limits.")
        return run

    async def _take_board(self) -> OpenBoard:
        """As a task, which all off ends."""
        session = self._session
        session.stop_playing()
        session.discard_held()
        self._before = self._before or session.wanted
        session.begin_change()
        board = session.board.task()
        await session.sent()
        return board

    def _measure(self, board: OpenBoard, run: Procedure, form: dict[str, str]) -> None:
        """In its own thread."""
        run.on_progress = lambda _: self._measured()
        left = memory.LeftRun(self.job.KEY, run.chip.name, str(run.request.out), form)
        memory.remember_run(left)  # first, since a kill leaves no time
        try:
            with self._session.using_bench(), self.job.running(run):
                drive(run, Host(Typist(self._box), lambda _: None, board, self._session.bench))
        finally:
            if run.is_done or not (run.begun or run.request.resume):
                memory.forget_run(left)
            with suppress(BenchctlError):  # or the panel would keep the last level that was tried
                self._session.board.reset()

    def _measured(self) -> None:
        self.post_message(self.Measured())

    def on_run_box_asked(self) -> None:
        self._show_run()  # at once, since the question is about what it shows

    def on_run_screen_measured(self) -> None:
        self._drawing.ask()

    def _show_run(self) -> None:
        if self._run and self.stage != "form":
            self.job.show(self._run)
            self._progress.show(*self._run.steps, running=self.stage == "running")

    def _finish(self, run: Procedure, problem: str) -> None:
        self._enter("done")
        self.job.resuming = None if run.is_done or not run.begun else run.request.out
        if not run.begun:
            self._box.say("Stopped", "Stopped before the first reading.")
            return
        whole = run.is_done and not problem
        where = (
            f"Saved in {run.where()}." if whole else f"The readings so far are in {run.where()}."
        )
        text = "\n".join(filter(None, (problem, *self.job.outcome(run), where)))
        self._box.say("Done" if whole else "Stopped", text, "$error" if problem else "")

    def action_back(self) -> None:
        if self.stage == "running":
            self._session.board.interrupt()
        elif self.stage in ("form", "done"):
            stage, self.stage = self.stage, "leaving"
            self.run_worker(self._go_back(stage))

    async def _go_back(self, stage: str) -> None:
        """`stage` is where the screen stays if the user does not leave after all."""
        try:
            if self._before:
                await offer_to_restore(self.app, self._session, self._before)
            leave(self)
        except InterruptError:
            self.stage = stage
        except BenchctlError as error:
            self.stage, self._before = stage, None
            self._box.say("Not put back", str(error), "bold $error")

    def action_other_plot(self) -> None:
        self.toggle_class("-other-plot")

    def action_new(self) -> None:
        if self.stage == "done":
            self._enter("form")

    def action_report(self) -> None:
        if self.stage == "done" and self._run and self._run.begun:
            self.save_report(self._run.paths, self.job.report_path(self._run))
