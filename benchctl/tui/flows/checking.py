"""Bring-up from the bench's instruments: which board, the run, and saving its record."""

import asyncio
import re

from benchctl.base.errors import DeviceError, InterruptError
from benchctl.base.files import save_text
from benchctl.base.quantities import format_quantity
from benchctl.measure.check.procedure import UNSEEN, AutomaticBringUp, can_run
from benchctl.measure.check.record import BringUpRecord
from benchctl.measure.procedure import Host, drive
from benchctl.measure.request import Request
from benchctl.tui.flows.bringup import ask_which_board
from benchctl.tui.monitor import Monitor
from benchctl.tui.screens.dialogs import choose, confirm
from benchctl.tui.screens.files import ask_where_to_save
from benchctl.tui.screens.progress import Progress, showing
from benchctl.tui.threads import in_thread
from benchctl.tui.workspace import Workspace

TEXT_COLUMNS = 68


def is_possible(monitor: Monitor) -> bool:
    return can_run(monitor.bench.file)


async def check(app: Workspace, monitor: Monitor) -> None:
    session = app.tab.session
    if session.unsaved_check and await _offer_to_save(app, session.unsaved_check):
        return
    session.require_connected()
    vin = format_quantity(monitor.bench.usual_vin_nv, "V")
    power = (
        f"powers the board at {vin} (and at 3 V, to try a pump), " if monitor.bench.supply else ""
    )
    serial, leds = await ask_which_board(
        app, f"This {power}resets the chip, then measures one output at a time."
    )
    session.stop_playing()
    session.discard_held()
    while not session.worker.idle:  # an all off that is on its way goes first
        await asyncio.sleep(0.01)
    request = Request(bench=monitor.bench.file, serial=serial, vin=vin if power else None)
    run = AutomaticBringUp(session.profile, request, session.board.simulated, leds)
    if (ldos := run.ldo_voltages()) and not session.board.simulated:
        listed = ", then ".join(f"{format_quantity(nv, 'V')} on {name}" for name, nv in ldos)
        text = f"The profile gives voltages for the LDOs. Put {listed}?"
        yes, no = "the loads can take that", "leave the LDOs off"
        run.may_raise_ldos = await confirm(app, "Bring-up", text, yes, no)
    stopped = await _run(app, monitor, run)
    if run.found.checks:
        session.unsaved_check = run.found
        await _offer_to_save(app, run.found, stopped)
    else:
        app.tell(stopped, error=True)


async def _run(app: Workspace, monitor: Monitor, run: AutomaticBringUp) -> str:
    """Returns why it stopped early, if it did. The outputs are off afterwards."""
    session, bench = app.tab.session, monitor.bench
    progress = Progress("Bring-up: measuring", "Powering up", stop=session.all_off)

    host = Host(bench.dialogue.person, lambda _: None, session.board.task(), bench)

    def work() -> None:
        with monitor.paused():
            drive(run, host)
            if run.found.complete:  # or the panel would keep the last grouping that was tried
                bench.board.reset()

    def follow() -> None:
        if run.found.checks:
            progress.show(_results_text(run.found))

    async with showing(app, progress):
        watch = app.set_interval(0.1, follow)
        try:
            await in_thread(work)
        except InterruptError:
            return "Bring-up was stopped."
        except DeviceError as error:
            return f"Bring-up was stopped: {error}"
        finally:
            watch.stop()
            session.all_off()
    return ""


def _results_text(record: BringUpRecord) -> str:
    return "\n".join(check.text(TEXT_COLUMNS) for check in list(record.checks))


async def _offer_to_save(app: Workspace, record: BringUpRecord, stopped: str = "") -> bool:
    """Whether it was saved. Cancelling keeps it for the next time."""
    session = app.tab.session
    board = f"Board {record.board_serial}, with LEDs {record.fitted_leds} fitted."
    parts = (stopped, board, _results_text(record), UNSEEN if record.complete else "")
    text, heading = "\n\n".join(filter(None, parts)), f"Bring-up: {record.summary()}"
    if await choose(app, heading, text, ["Save the record", "Drop the record"]) == 1:
        session.unsaved_check = None
        return False
    serial = re.sub(r"[^\w.-]+", "_", record.board_serial)[:40]
    path = await ask_where_to_save(app, "Save the record", f"bringup-{record.chip}-{serial}.json")
    save_text(path, record.text(), overwrite=True)
    session.unsaved_check = None
    app.tell(f"{heading}. Saved {path}.")
    return True
