"""Running the app in a terminal, and leaving the boards and the terminal in good order."""

import sys

from benchctl.base.errors import DeviceError
from benchctl.base.quantities import about, format_quantity
from benchctl.base.text import plain
from benchctl.board.board import OpenBoard
from benchctl.board.shutdown import (
    BEFORE_EXIT,
    close_benches,
    leave_exit_to_guard,
    release_all,
)
from benchctl.chips.leds import format_leds
from benchctl.tui.app import BenchApp
from benchctl.tui.session.memory import remember_chip
from benchctl.tui.session.options import Options
from benchctl.tui.session.session import Session
from benchctl.tui.terminal.safety import prepare_terminal


def run_app(options: Options) -> int:
    failures: list[str] = []
    sessions: dict[str, Session] = {}
    try:
        app = BenchApp(options)
        failures, sessions = app.off_failures, app.sessions.opened
        prepare_terminal(app)
        BEFORE_EXIT.append(lambda: _remember(app))
        # A board's thread waits at most this for the interpreter, and one row is drawn within it.
        sys.setswitchinterval(0.002)
        app.run()
    finally:
        failures += release_all()
        on_adapters = [s.board for s in sessions.values() if not s.board.simulated]
        leave_exit_to_guard()  # or the process could end between the closing and the saying
        farewells, supply_failures = close_benches()
        if options.demo and options.bench and options.bench.simulated:  # a prop, and no more
            farewells = []
        for farewell in (*map(leaving_line, on_adapters), *farewells):
            print(farewell, file=sys.stderr)
        if failures := failures + supply_failures:
            raise DeviceError("\n".join(failures))
    _remember(app)
    return app.return_code or 0


def _remember(app: BenchApp) -> None:
    for session in app.sessions.opened.values():
        session.remember()
    if not app.options.demo:  # a tour ends on any chip
        remember_chip(app.tab.chip.name)


def leaving_line(board: OpenBoard) -> str:
    """For the user, on how a closed board was left."""
    log = board.run_log
    where = f"The log is {plain(str(log.path))}" if log else "There is no log."
    return f"{board.chip.label}: {_outputs(board)}. {where}"


def _outputs(board: OpenBoard) -> str:
    if board.gone_while_off and not board.off_failure:
        return "every output is left off"
    state, chip = board.known, board.chip
    leds_na = state.leds_na()
    ldos_nv = {ldo.label: state.ldo_nv(ldo) for ldo in chip.of_kind("ldo")}
    if board.off_failure or None in (*leds_na, *ldos_nv.values()):
        return "its outputs are not known, and may be on"
    on = [f"{label} at {format_quantity(nv, 'V')}" for label, nv in ldos_nv.items() if nv]
    if lit := sum(1 << place for place, na in enumerate(leds_na) if na):
        on.insert(0, f"LEDs {format_leds(lit)} at up to {about(max(filter(None, leds_na)), 'A')}")
    return f"left ON, with {', '.join(on)}" if on else "every output is left off"
