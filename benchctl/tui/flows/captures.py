"""Opening a capture, to step through it."""

import os
from itertools import islice
from pathlib import Path

from benchctl.base.errors import InputError
from benchctl.base.files import user_path
from benchctl.base.text import count, plain, quote
from benchctl.captures import formats
from benchctl.captures.capture import Capture, NoRateError, parse_rate_hz
from benchctl.captures.capture_events import Decoding
from benchctl.captures.channels import ChannelError, LoneWireError, pick_channels
from benchctl.captures.pair import FilePerWire
from benchctl.chips.model import Chip
from benchctl.profiles.model import Profile
from benchctl.tui.dialogs.dialog import choose
from benchctl.tui.dialogs.files import ask_what_to_open
from benchctl.tui.dialogs.textbox import ask
from benchctl.tui.flows.profiles import save_state
from benchctl.tui.panel.capture_screen import CaptureScreen
from benchctl.tui.shell.workspace import Workspace
from benchctl.tui.terminal.threads import in_thread

MAX_CAPTURE_NOTES = 3
MAX_CAPTURE_EVENTS = 20_000
SLOW_CAPTURE_BYTES = 500_000


async def open_capture(app: Workspace) -> None:
    chip, heading = app.tab.chip, f"Open a capture of the {app.tab.chip.label}"

    text = "From sigrok, Saleae or DSView, or a VCD or CSV file. Nothing is sent."
    path = await ask_what_to_open(app, heading, text, _existing, formats.SUFFIXES)
    try:
        capture, decoding = await _begin_decoding(app, heading, path, None)
    except NoRateError:
        text = "The file has no usable times. Give its sample rate, to read the samples in order."
        rate_hz = await ask(app, heading, text, parse_rate_hz)
        capture, decoding = await _begin_decoding(app, heading, path, rate_hz)
    events = await in_thread(lambda: list(islice(decoding.events(), MAX_CAPTURE_EVENTS + 1)))
    if len(events) > MAX_CAPTURE_EVENTS:
        raise InputError(f"{path} holds over {MAX_CAPTURE_EVENTS:,} events. Use `benchctl decode`.")
    origin = "from the capture" if events[0].kind == "reset" else "captured; defaults assumed"
    name = f"{plain(path.name)[:28]}, {count(decoding.violations, 'violation')}"
    app.forget_message()
    screen = CaptureScreen(chip, name, [*events, *decoding.hint_events()], origin)
    screen.save = lambda: app.run_flow(save_state, Profile(chip), screen.state)
    app.wire_log(screen.panel.event_log)
    await app.push_screen(screen)
    notes = [f"Note: {note}." for note in capture.notes[:MAX_CAPTURE_NOTES]]
    app.tell(" ".join([decoding.summary, *decoding.hint_lines, *notes]))


def _existing(text: str) -> Path:
    if not os.path.isfile(user_path(text)):
        raise InputError(f"there is no file {quote(text)}. Check the path.")
    return user_path(text)


async def _with_other_file(app: Workspace, heading: str, lone: Capture) -> Capture:
    wires, name = app.tab.chip.bus.wires, plain(lone.path.name)
    index = await choose(app, heading, f"{name} has one channel. Which wire is it?", wires)
    text = f"The file of {wires[1 - index]}, from the same acquisition."
    path = await ask_what_to_open(app, heading, text, _existing, formats.SUFFIXES)
    files = [await in_thread(lambda: formats.open_capture(path, lone.rate_hz))]
    files.insert(index, lone)
    return await in_thread(lambda: FilePerWire(files, wires, [None] * len(wires)))


async def _begin_decoding(
    app: Workspace, heading: str, path: Path, rate_hz: int | None
) -> tuple[Capture, Decoding]:
    chip = app.tab.chip
    capture = await in_thread(lambda: formats.open_capture(path, rate_hz))
    try:
        channels = await _channels(app, heading, capture, chip)
    except LoneWireError:
        capture = await _with_other_file(app, heading, capture)
        channels = await _channels(app, heading, capture, chip)
    if path.stat().st_size > SLOW_CAPTURE_BYTES:
        app.tell(f"Reading {path.name}")
    return capture, await in_thread(lambda: Decoding(chip, capture, channels, keep_waveforms=True))


async def _channels(app: Workspace, heading: str, capture: Capture, chip: Chip) -> list[int]:
    asked: list[str | None] = [None] * len(chip.bus.wires)
    try:
        return await in_thread(lambda: pick_channels(capture, chip, asked))
    except ChannelError as error:
        names = error.candidates
    asked = [
        names[await choose(app, heading, f"Which channel is {wire}?", names)]
        for wire in chip.bus.wires
    ]
    return pick_channels(capture, chip, asked)
