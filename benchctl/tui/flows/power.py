"""Setting the bench's VIN, and switching its supply off and on."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from benchctl.base.errors import InputError
from benchctl.base.quantities import format_quantity, parse_quantity
from benchctl.bench.bench import OpenBench
from benchctl.bench.faults import SupplyError
from benchctl.board.board import OpenBoard
from benchctl.tui.dialogs.dialog import confirm
from benchctl.tui.dialogs.textbox import ask
from benchctl.tui.session.monitor import Monitor
from benchctl.tui.session.session import Session
from benchctl.tui.shell.workspace import Workspace
from benchctl.tui.terminal.threads import in_thread


def _require_supply(session: Session) -> Monitor:
    if session.monitor is None:
        raise InputError(session.without_bench)
    if session.monitor.bench.supply is None:
        raise InputError("This bench has no supply to set. Add one to the bench file.")
    session.require_awake()
    return session.monitor


def parse_volts(text: str) -> int:
    """A bare number is in volts."""
    return parse_quantity(f"{text} V" if re.fullmatch(r"[\d.,]+", text) else text, "V")


async def set_vin(app: Workspace) -> None:
    move_supply(app, await ask_vin(app))


async def ask_vin(app: Workspace) -> int:
    bench = _require_supply(app.tab.session).bench

    def parse(text: str) -> int:
        vin_nv = parse_volts(text)
        bench.file.check_vin(bench.chip, vin_nv)
        return bench.on_grid(vin_nv)

    low, high = (format_quantity(nv, "V") for nv in bench.file.vin_range_nv(bench.chip))
    text = f"VIN, from {low} to {high}. This sets the {_supply_name(bench)}."
    return await ask(app, "Supply", text, parse, format_quantity(bench.vin_nv, "V"))


def move_supply(app: Workspace, vin_nv: int) -> None:
    """Set VIN beside the user, whose keys must not wait for a slow supply."""
    monitor = _require_supply(app.tab.session)
    app.tab.session.state_conditions({"vin_nv": None})

    def move() -> None:
        with suppress(SupplyError):  # which the tab tells
            monitor.set_vin(vin_nv)

    app.run_beside_user(lambda _: in_thread(move))


async def switch_power(app: Workspace) -> None:
    session = app.tab.session
    session.require_connected()
    if session.board.held_low:
        await power_up_again(app)
        return
    monitor = _require_supply(session)
    session.stop_playing()
    session.all_off()

    async def power_down(_: Workspace) -> None:
        await session.sent()
        await in_thread(partial(_using, monitor, monitor.bench.power_down))

    app.run_beside_user(power_down)


async def power_up_again(app: Workspace) -> None:
    session = app.tab.session
    monitor, board, bench = session.monitor, session.board, session.bench
    why = bench and bench.fault or f"The chip is shut down: {board.held_low}"
    vin = format_quantity(bench.usual_vin_nv, "V") if bench and bench.supply else ""
    text = f"{why}\n\n" + (f"Power up again, at {vin}?" if vin else "Is the board powered?")
    yes = "the fault is cured" if bench and bench.fault else "the board is ready"
    if not await confirm(app, "Power up", text, yes, "leave it as it is"):
        return
    if monitor is None:
        session.worker.submit(OpenBoard.wake)
        return
    power_up = partial(_using, monitor, partial(monitor.bench.power_up, board))
    app.run_beside_user(lambda _: in_thread(power_up))


def _using(monitor: Monitor, work: Callable[[], None]) -> None:
    with monitor.paused():
        work()


def _supply_name(bench: OpenBench) -> str:
    return "simulated supply" if bench.simulated else "bench's supply"
