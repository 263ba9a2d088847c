"""The menu of measuring jobs, and opening the run screen on one."""

from collections.abc import Awaitable, Callable
from functools import partial
from pathlib import Path
from typing import Any

from benchctl.base.errors import InputError
from benchctl.tui import flows
from benchctl.tui.dialogs.dialog import choose
from benchctl.tui.dialogs.filelist import short_path
from benchctl.tui.flows import left_set_up, pages
from benchctl.tui.jobs.bring_up import BringUpJob
from benchctl.tui.jobs.characterise import CharacteriseJob
from benchctl.tui.jobs.code_sweep import CodeSweepJob
from benchctl.tui.jobs.screen import RunScreen
from benchctl.tui.jobs.tray import TrayJob
from benchctl.tui.jobs.vin_sweep import VinSweepJob
from benchctl.tui.session import memory
from benchctl.tui.shell.workspace import Workspace

_KINDS = (BringUpJob, CodeSweepJob, VinSweepJob, CharacteriseJob, TrayJob)
JOBS: dict[str, Any] = {job.KEY: job for job in _KINDS}
Entries = dict[tuple[str, str], Callable[[], Awaitable[None]]]  # by title and purpose


async def menu(app: Workspace) -> None:
    session, left = app.tab.session, memory.left_runs(app.tab.chip.name)
    to_do: Entries = {}
    done: Entries = {}
    board = done if "board" in session.profile.kept else to_do
    board["Set up the board", "Its LEDs, limits and rails"] = partial(flows.setup.board, app)
    bench = done if session.benches else to_do
    bench["Set up the bench", "A supply and meters"] = partial(flows.setup.bench, app)
    entries: Entries = {
        **to_do,
        **{(job.TITLE, job.PURPOSE): partial(begin, app, job.KEY) for job in _KINDS},
        **done,
        **{("Go on with", short_path(run.path)): partial(go_on, app, run) for run in left},
    }
    lacking = [f"{job.TITLE} needs {job.lacks(session)}." for job in _KINDS if job.lacks(session)]
    lines = [f"{title:<17} {purpose}" for title, purpose in entries]
    index = await choose(app, f"Jobs for the {session.chip.label}", " ".join(lacking), lines)
    await [*entries.values()][index]()


async def go_on(app: Workspace, run: memory.LeftRun) -> None:
    session = app.tab.session
    await left_set_up.bring_back_for_run(app, run.set_up)
    await begin(app, run.job, run)
    session.left = session.left._replace(runs=tuple(r for r in session.left.runs if r != run))


async def begin(app: Workspace, key: str, left: memory.LeftRun | None = None) -> None:
    """Opens on the form, so nothing is sent yet."""
    session = app.tab.session
    session.require_connected()
    if key not in JOBS:
        raise InputError("That run is of a job which this benchctl does not have.")
    if lacking := JOBS[key].lacks(session):
        why = "" if session.bench else f" {session.without_bench}"
        raise InputError(f"{JOBS[key].TITLE} needs {lacking}.{why}")
    job = JOBS[key](session)
    job.fill(job.stated_values() | (left.form if left else session.forms.get(key, {})))
    if left:
        job.resume_from(Path(short_path(left.path)).expanduser())
    screen = RunScreen(job)
    screen.save_report = lambda results, page: app.run_flow(pages.save_report, results, page)
    await app.push_screen(screen)
