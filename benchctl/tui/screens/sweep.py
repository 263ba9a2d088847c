"""The sweep screen: the form, then the live table and plot, and the prompt for a typed reading."""

import queue
from collections.abc import Callable
from contextlib import closing
from functools import partial

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.content import Content
from textual.message import Message
from textual.screen import Screen
from textual.widgets import Input, Static

from benchctl.base.errors import BenchctlError, DisconnectedError, InterruptError
from benchctl.base.text import plain_lines
from benchctl.board.board import OpenBoard
from benchctl.sweeps.judge import judge
from benchctl.sweeps.meters.choosing import open_meter
from benchctl.sweeps.meters.manual import HELP
from benchctl.sweeps.plan import Target
from benchctl.sweeps.results import Results
from benchctl.sweeps.runner import Sweep
from benchctl.tui.screens.dialogs import choose, confirm, text_input
from benchctl.tui.screens.leaving import leave
from benchctl.tui.screens.sweepform import SweepForm, SweepRequest
from benchctl.tui.session import Session
from benchctl.tui.threads import in_thread
from benchctl.tui.widgets.bars import KeyBar, KeyEntry, TabBar
from benchctl.tui.widgets.lines import set_titles
from benchctl.tui.widgets.panel import Group
from benchctl.tui.widgets.sweepviews import MeasuredPlot, PointTable

_KEYS = {
    "form": [KeyEntry("Enter", "Start"), KeyEntry("Ctrl-G", "Back")],
    "running": [KeyEntry("Ctrl-G", "Stop")],
    "done": [
        KeyEntry("r", "Save report"),
        KeyEntry("n", "New sweep, or resume"),
        KeyEntry("↑↓", "Scroll"),
        KeyEntry("q", "Back"),
    ],
}


class SweepScreen(Screen[None]):
    AUTO_FOCUS = "Input"
    BINDINGS = [
        Binding("escape,ctrl+g", "back", priority=True),
        Binding("q", "back"),
        Binding("n", "new"),
        Binding("r", "report"),
        Binding("x", "app.all_off"),
        Binding("down", "app.focus_next"),
        Binding("up", "app.focus_previous"),
    ]

    class Asked(Message):
        def __init__(self, target: Target, problem: str) -> None:
            super().__init__()
            self.target, self.problem = target, problem

    class Measured(Message):
        pass

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.save_report: Callable[[Results], None] = lambda _: None
        self._session, self._form = session, SweepForm(session)
        self._table, self._plot = PointTable(), MeasuredPlot()
        self._tab_bar, self._key_bar = TabBar(), KeyBar()
        self._text, self._reading = Static(), text_input(placeholder="reading")
        self._box = Group(self._text, self._reading, id="ask", classes="box")
        self._answers: queue.Queue[str] = queue.Queue()
        self._request: SweepRequest | None = None
        self._results = Results()
        self.stage = "form"

    def compose(self) -> ComposeResult:
        yield self._tab_bar
        yield Group(self._form, self._table, self._plot, id="work")
        yield self._box
        yield self._key_bar

    def on_mount(self) -> None:
        self._enter("form")

    def _enter(self, stage: str) -> None:
        self.stage, name = stage, self._session.chip.name
        self._form.display, self._table.display = stage == "form", stage != "form"
        self._reading.display = False
        self._tab_bar.show([name], name, {name: self._session.status}, "")
        off = KeyEntry("Ctrl-X", "All off", lambda: self.app.simulate_key("ctrl+x"))
        self._key_bar.show(_KEYS[stage] if stage == "done" else [*_KEYS[stage], off])
        (self._form.inputs["Control"] if stage == "form" else self._table).focus()

    def _say(self, heading: str, text: str, style: str = "") -> None:
        set_titles(self._box, heading)
        self._text.update(Content.styled(plain_lines(text), style))

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        name = event.widget.name
        if self.stage == "form" and name and self._box.border_title != "Not started":
            self._say(name, self._form.helps[name])

    def on_input_changed(self, message: Input.Changed) -> None:
        if self.stage == "form" and message.input.name and message.input.has_focus:
            self._say(message.input.name, self._form.helps[message.input.name])

    def on_input_submitted(self, message: Input.Submitted) -> None:
        if self.stage == "form":
            self.stage = "starting"
            self.run_worker(self._sweep())
        elif message.input is self._reading:
            self._answers.put(message.value)
            self._reading.clear()

    async def _sweep(self) -> None:
        try:
            request = self._form.request()
            self._results = await self._open_results(request)
        except BenchctlError as error:
            self.stage = "form"
            self._say("Not started", str(error), "bold $error")
            return
        self._request, self._answers, problem = request, queue.Queue(), ""
        self._enter("running")
        self._say("Measuring", "\n".join(request.plan.notes))
        self.on_sweep_screen_measured()
        self._session.stop_playing()
        try:
            await in_thread(partial(self._measure, self._session.board.task(), request))
        except InterruptError:
            pass
        except BenchctlError as error:
            problem = str(error)
        if problem and not self._results.points:
            self._enter("form")
            self._say("Not started", problem, "bold $error")
        else:
            self._finish(request, problem)

    async def _open_results(self, request: SweepRequest) -> Results:
        plan, path, last = request.plan, request.path, request.plan.targets[-1].point
        if plan.control.kind == "ldo" and self._session.status == "LIVE":
            text = (
                f"This takes {plan.control.label} up to {last.text(last.nominal)} V. Can its load "
                "take that?"
            )
            if not await confirm(self.app, "Sweep", text, "sweep it", "go back"):
                raise InterruptError("Set To, or open a profile with this board's limits.")
        if path is None or not path.is_file():
            return Results(path)
        answer = await choose(
            self.app,
            "Sweep",
            f"{path} exists.",
            ["Choose another name", "Resume it", "Overwrite it"],
        )
        if answer == 0:
            raise InterruptError("Give another file name.")
        return (
            Results.resumed(path, plan, self._session.board.simulated)
            if answer == 1
            else Results(path, True)
        )

    def _measure(self, board: OpenBoard, request: SweepRequest) -> None:
        """In its own thread."""
        ask = partial(self._ask, board)
        with closing(open_meter(request.meter, request.plan, board.simulated, ask)) as meter:
            sweep = Sweep(board, request.plan, meter, self._results)
            sweep.settle_ns, sweep.note = request.settle_ns, request.note
            sweep.on_point = self._measured
            try:
                sweep.run()
            finally:
                if not board.closed:
                    board.off()

    def _measured(self, _: object) -> None:
        self.post_message(self.Measured())

    def _ask(self, board: OpenBoard, target: Target, problem: str) -> str:
        self.post_message(self.Asked(target, problem))
        while True:
            board.raise_if_cancelled()
            if board.gone:
                raise DisconnectedError(board.gone)
            try:
                return self._answers.get(timeout=0.1)
            except queue.Empty:
                continue

    def on_sweep_screen_asked(self, message: Asked) -> None:
        point = message.target.point
        question = (
            f"{point.output} at code {point.code:02X}h should be {point.text(point.nominal)} "
            f"{point.unit}."
        )
        advice = message.problem or f"Type the reading in {point.unit} and press Enter. {HELP}."
        set_titles(self._box, "Read the meter")
        self._text.update(
            Content.assemble(
                (question, "bold"), "\n", (advice, "$error" if message.problem else "")
            )
        )
        self._reading.display = True
        self._reading.focus()

    def on_sweep_screen_measured(self) -> None:
        if self._request:
            self._table.show(self._request.plan, self._results.points)
            self._plot.show(self._request.plan, self._results.points)

    def _finish(self, request: SweepRequest, problem: str) -> None:
        points = self._results.points
        whole = len(points) == len(request.plan.targets)
        self._enter("done")
        judgement = judge(points)
        lines = [
            problem,
            judgement.summary(),
            *judgement.hints(),
            *[m.line() for m in judgement.matchings if m.verdict][:1],
        ]
        lines.append(f"Saved in {self._results.path}." if request.path and points else "")
        self._say(
            "Done" if whole else "Stopped",
            "\n".join(filter(None, lines)),
            "$error" if problem else "",
        )

    def action_back(self) -> None:
        if self.stage == "running":
            self._session.board.interrupt()
        elif self.stage != "starting":
            leave(self)

    def action_new(self) -> None:
        if self.stage == "done":
            self._enter("form")

    def action_report(self) -> None:
        if self.stage == "done" and self._results.points:
            self.save_report(self._results)
