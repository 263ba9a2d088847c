"""Choosing an adapter for a tab, and recovering from faults."""

from collections.abc import Awaitable

from benchctl.base.errors import DeviceError
from benchctl.board.board import OpenBoard
from benchctl.board.connection import at_speed
from benchctl.chips.model import Chip
from benchctl.chips.values import describe
from benchctl.transports.devices import chip_on
from benchctl.transports.simulator.transport import SIMULATOR
from benchctl.tui import flows
from benchctl.tui.dialogs.dialog import Question, answer_of, choose, confirm
from benchctl.tui.dialogs.progress import Progress, showing
from benchctl.tui.dialogs.textbox import ask
from benchctl.tui.shell.workspace import Workspace
from benchctl.tui.terminal.threads import in_thread


async def begin(app: Workspace) -> None:
    """At start: an adapter with no chip named is not touched until the user says what is wired."""
    options = app.options
    if options.device != SIMULATOR and options.chip is None:
        names = app.sessions.names
        text = (
            f"Which chip is wired to {options.device}? Nothing has been sent. A wrong choice can "
            "put a wrong voltage on the board."
        )
        # In the order of the tabs, and with the cursor on the answer that sends nothing.
        choices = [*map(str.upper, names), "None: stay simulated"]
        index = await answer_of(app, Question("Connect", text, choices, safe=len(names)))
        if index < len(names):
            await app.show_tab(names[index])
            await attach(app, options.device)
    if options.demo:
        one = options.chip or app.tab.session.status == "LIVE"
        await flows.tour.begin(app, [app.tab.chip.name] if one else None)


async def connect(app: Workspace) -> None:
    from benchctl.transports.offers import find_offers

    session = app.tab.session
    chip, heading = session.chip, f"Connect the {session.chip.label}"
    if session.status == "LIVE":
        text = f"The {chip.label} is on {session.board.description}. Disconnect it?"
        if await confirm(app, "Disconnect", text, "turn off and go back to the simulator", "stay"):
            await attach(app, SIMULATOR)
        return
    while True:
        ports = await in_thread(lambda: find_offers(chip))
        live = [other for other in app.sessions.opened.values() if other.status == "LIVE"]
        taken = {other.device: f"the {other.chip.label} tab is using it" for other in live}
        problems = [port.problem or taken.get(port.device) for port in ports]
        lines = [
            f"{port.name}  {taken.get(port.device, 'cannot be used') if problem else port.device}"
            for port, problem in zip(ports, problems, strict=True)
        ]
        text = (
            "Choose its adapter."
            if ports
            else "No FTDI adapter or serial cable was found. `benchctl doctor` checks why."
        )
        text = "\n".join([text, *{port.warning for port in ports if port.warning}])
        index = await choose(app, heading, text, [*lines, "Look again", "Use the simulator"])
        if index < len(ports):
            break
        if index > len(ports):
            if session.status != "SIMULATED":
                await attach(app, SIMULATOR)
            return
    port = ports[index]
    if problems[index]:
        raise DeviceError(f"{port.name}: {problems[index]}")
    effect = "reads its registers" if chip.readable else "resets it"
    if session.benches:
        effect += f". {session.benches.on_connecting(session).removesuffix('.')}"
    text = (
        f"Is an {chip.label} wired to {port.name}? benchctl cannot tell, and the same write means "
        f"other things to other chips. Connecting {effect}.\n\n{port.wiring}\n{port.warning}"
    ).rstrip()
    if await confirm(app, heading, text, f"it is an {chip.label}", "send nothing"):
        await attach(app, port.device, offer_restore=session.status == "DISCONNECTED")


async def attach(app: Workspace, device: str, offer_restore: bool = False) -> None:
    session = app.tab.session
    chip_on(session.chip, device)  # a refusal leaves the tab as it is
    # What was set on the simulator is never offered to a real board.
    same_kind = session.board.simulated == (device == SIMULATOR)
    settings = session.board.last_settings if offer_restore and same_kind else {}
    await _connect(app, device)
    if session.board.held_low:
        return
    if session.board.chip.pins_tied_high:  # they may have been low on the last adapter
        settings = _without_low_pins(session.chip, settings)
    if changed := [name for name, code in settings.items() if code != session.known.codes()[name]]:
        last = session.known.with_codes(settings)
        listed = ", ".join(
            f"{n} = {describe(last, last.chip.controls[n], settings[n])}" for n in changed
        )
        text = f"Connected. Restore the last settings? What you turned off stays off.\n\n{listed}"
        if await confirm(app, "Restore", text, "send them", "send nothing more"):
            session.request(settings)


def _without_low_pins(chip: Chip, settings: dict[str, int]) -> dict[str, int]:
    """An LDO that its pin held off stays off."""
    low = {pin.name for pin in chip.of_kind("pin") if settings.get(pin.name) == 0}
    left_out = low | {ldo.name for ldo in chip.of_kind("ldo") if ldo.gate in low}
    return {name: code for name, code in settings.items() if name not in left_out}


async def _connect(app: Workspace, device: str) -> None:
    session, benches = app.tab.session, app.sessions.benches
    if benches is None or benches.file.simulated:
        await in_thread(lambda: session.connect(device))
        return
    had_bench = session.bench is not None
    async with showing(app, Progress("Connect", "Waiting for the adapter and the bench.")):
        await in_thread(lambda: session.connect(device))
    if had_bench and not session.bench and benches.farewell:
        app.tell(benches.farewell)


def resend(app: Workspace) -> Awaitable[None] | None:
    session = app.tab.session
    session.require_connected()
    if session.board.held_low:
        return flows.power.power_up_again(app)
    session.stop_playing()
    session.worker.submit(OpenBoard.resend)
    return None


async def set_speed(app: Workspace) -> None:
    session, bus = app.tab.session, app.tab.session.board.chip.bus

    def parse(text: str) -> Chip:
        chip = at_speed(session.chip, text)
        chip_on(chip, session.device)
        return chip

    text = (
        f"The {bus.speed_name}, {bus.speed_range}. Changing it turns the outputs off and connects "
        "again."
    )
    session.chip = await ask(app, "Bus speed", text, parse, bus.speed)
    await attach(app, session.device, offer_restore=True)
