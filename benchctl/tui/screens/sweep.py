"""The sweep screen: its stages, from the form to the live table and plot, and back."""

import asyncio
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.content import Content
from textual.message import Message
from textual.screen import Screen

from benchctl.base.errors import BenchctlError, InterruptError
from benchctl.base.text import plain_lines
from benchctl.board.board import OpenBoard
from benchctl.chips.state import ChipState
from benchctl.measure.code_sweep.record import CodeRecord
from benchctl.measure.procedure import Host, drive
from benchctl.measure.request import OptionError
from benchctl.measure.vin_sweep.record import VinRecord
from benchctl.tui.screens.dialogs import choose, confirm
from benchctl.tui.screens.leaving import leave
from benchctl.tui.screens.restoring import offer_to_restore
from benchctl.tui.screens.sweepbox import SweepBox, Typist
from benchctl.tui.screens.sweepform import SweepForm
from benchctl.tui.screens.sweepjobs import Job, Views, VinJob
from benchctl.tui.session import Session
from benchctl.tui.threads import in_thread
from benchctl.tui.throttle import Throttle
from benchctl.tui.widgets.bars import KeyBar, KeyEntry, TabBar
from benchctl.tui.widgets.panel import Group
from benchctl.tui.widgets.sweepviews import ErrorPlot, MeasuredPlot, PointTable
from benchctl.tui.widgets.vinviews import EfficiencyPlot, InputPlot, ReadingTable

_KEYS = {
    "form": [
        KeyEntry("↑↓", "Move"),
        KeyEntry("←→", "Choose"),
        KeyEntry("Enter", "Start"),
        KeyEntry("Ctrl-G", "Back"),
    ],
    "running": [KeyEntry("Ctrl-G", "Stop")],
    "done": [
        KeyEntry("r", "Save report"),
        KeyEntry("n", "New sweep, or resume"),
        KeyEntry("p", "Other plot"),
        KeyEntry("↑↓", "Scroll"),
        KeyEntry("q", "Back"),
    ],
}
REPLAN_S = 0.25
# A new point scrolls the whole table, so a larger screen is drawn less often, for a slow link.
CELLS_A_SECOND = 8000


class SweepScreen(Screen[None]):
    CSS_PATH = "sweep.tcss"
    AUTO_FOCUS = "Picker"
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

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.save_report: Callable[[CodeRecord | VinRecord], None] = lambda _: None
        self._session, self._form = session, SweepForm(session)
        self._views = Views(
            PointTable(), ErrorPlot(), MeasuredPlot(), ReadingTable(), InputPlot(), EfficiencyPlot()
        )
        self._box = SweepBox()
        self._planning = Throttle(self, REPLAN_S, self._show_plan)
        self._drawing = Throttle(self, self.app.size.area / CELLS_A_SECOND, self._show_points)
        self._tab_bar, self._key_bar = TabBar(), KeyBar()
        self._job: Job | None = None
        self._before: ChipState | None = None  # the panel's settings, once a sweep has reset them
        self._ready = asyncio.Event()
        self.stage = "form"

    def compose(self) -> ComposeResult:
        yield self._tab_bar
        views = self._views
        plots = Group(views.errors, views.measured, views.input, views.efficiency, id="plots")
        yield Group(self._form, views.points, views.readings, plots, id="work")
        yield self._box
        yield self._key_bar

    def on_mount(self) -> None:
        self._enter("form")
        self._ready.set()

    async def take_input(self, event: events.Key | events.Paste) -> bool:
        await self._ready.wait()
        key = event.key if isinstance(event, events.Key) else ""
        if self.stage == "form" and key == "enter":
            self.stage = "starting"
            self.run_worker(self._sweep())
            return True
        if self.stage == "form":
            return await self._form.take_input(event)
        if not self._box.is_asking:
            return False
        if key in ("up", "down", "pageup", "pagedown"):
            return self._views.points.press(key)
        return await self._box.take_input(event)

    def _enter(self, stage: str) -> None:
        self.stage, name = stage, self._session.chip.name
        self.set_class(stage == "form", "-form")
        self._box.stop_asking()
        self._tab_bar.show([name], name, {name: self._session.status}, "")
        off = KeyEntry("Ctrl-X", "All off", lambda: self.app.simulate_key("ctrl+x"))
        self._key_bar.show(_KEYS[stage] if stage == "done" else [*_KEYS[stage], off])
        if stage == "form":
            self._form.go_to("control")
            self._planning.ask()
        elif self._job:
            self._show(self._job)
            (self._views.readings if self.has_class("-vin") else self._views.points).focus()

    def _explain(self) -> None:
        if self.stage == "form" and self.focused and self.focused.name:
            self._box.say(*self._form.help(self.focused.name))

    def on_descendant_focus(self) -> None:
        if not self._box.shows_refusal:
            self._explain()

    def on_sweep_form_changed(self) -> None:
        self._explain()
        self._planning.ask()

    def _show_plan(self) -> None:
        """What Enter would start, or why it would not."""
        if self.stage != "form" or self._box.shows_refusal:
            return
        try:
            job = self._form.job()
        except BenchctlError as error:
            self._box.extent.update(
                Content.styled(plain_lines(self._form.reason(error)), "$warning")
            )
            return
        more = "".join(f" {text}" for text in (job.advice, *job.notes) if text)
        self._box.extent.update(Content.assemble((f"{job.extent}.", "bold"), more))
        self._show(job)

    def _refuse(self, error: BenchctlError) -> None:
        self._box.refuse(self._form.reason(error))
        if isinstance(error, OptionError):
            self._form.go_to(error.option)

    async def _sweep(self) -> None:
        self._form.remember()
        try:
            job = self._form.job()
            await self._confirm(job)
        except BenchctlError as error:
            self.stage = "form"
            self._refuse(error)
            return
        self._job, problem = job, None
        self._enter("running")
        self._box.say("Measuring", "\n".join([f"{job.extent}.", *job.notes]))
        self._session.stop_playing()
        self._before = self._before or self._session.known
        self._session.begin_change()
        try:
            await in_thread(partial(self._measure, self._session.board.task(), job))
        except InterruptError:
            pass
        except BenchctlError as error:
            problem = error
        if problem and not job.sweep.begun:
            self._enter("form")
            self._refuse(problem)
        else:
            self._finish(job, str(problem or ""))

    async def _confirm(self, job: Job) -> None:
        caution = job.caution if self._session.status == "LIVE" else ""
        if caution and not await confirm(self.app, "Sweep", caution, "sweep it", "go back"):
            raise InterruptError("Lower it, or open a profile with this board's limits.")
        request = job.sweep.request
        if request.out is None or not request.out.is_file():
            return
        options = ["Choose another name", "Resume it", "Overwrite it"]
        answer = await choose(self.app, "Sweep", f"{request.out} exists.", options)
        if answer == 0:
            raise OptionError("out", "give another name.")
        job.sweep.request = replace(request, resume=answer == 1, overwrite=answer == 2)

    def _measure(self, board: OpenBoard, job: Job) -> None:
        """In its own thread."""
        bench = self._session.bench
        person = (
            bench.dialogue.person
            if bench and isinstance(job, VinJob)
            else Typist(self._box, job.unit)
        )
        job.sweep.on_progress = self._measured
        with self._session.using_bench():
            drive(job.sweep, Host(person, self.notify, board, bench))

    def _measured(self, _: object) -> None:
        self.post_message(self.Measured())

    def on_sweep_screen_measured(self) -> None:
        self._drawing.ask()

    def _show_points(self) -> None:
        if self._job and self.stage != "form":
            self._show(self._job)

    def _show(self, job: Job) -> None:
        self.set_class(isinstance(job, VinJob), "-vin")
        job.show(self._views)

    def _finish(self, job: Job, problem: str) -> None:
        self._enter("done")
        self._show_points()
        if not job.sweep.begun:
            self._box.say("Stopped", "Stopped before the first reading.")
            return
        lines = [problem, *job.outcome()]
        if path := job.sweep.record.path:
            lines.append(f"The points so far are in {path}." if problem else f"Saved in {path}.")
        self._box.say(
            "Done" if job.sweep.is_done else "Stopped",
            "\n".join(filter(None, lines)),
            "$error" if problem else "",
        )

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
        self.toggle_class("-measured")

    def action_new(self) -> None:
        if self.stage == "done":
            self._enter("form")

    def action_report(self) -> None:
        if self.stage == "done" and self._job and self._job.sweep.begun:
            self.save_report(self._job.sweep.record)
