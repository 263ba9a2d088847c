"""Opening and saving profiles."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from benchctl.base.errors import InputError, InterruptError
from benchctl.base.files import save_text
from benchctl.base.quantities import format_quantity
from benchctl.base.text import count
from benchctl.board.requests import check_change
from benchctl.chips.catalog import SUFFIXES
from benchctl.chips.model import Chip
from benchctl.chips.power import TYPICAL_LED_VF_NV, TYPICAL_VIN_NV
from benchctl.chips.state import ChipState, Codes
from benchctl.firmware.array import array_source
from benchctl.firmware.driver import driver_source, header_source
from benchctl.profiles.model import BoardSection, Profile, on_board_of, whole_settings, with_board
from benchctl.profiles.reader import example_names, find_profile, read_profile
from benchctl.profiles.recording import recorded_profile
from benchctl.profiles.steps import step_count
from benchctl.profiles.writer import profile_text
from benchctl.tui import flows
from benchctl.tui.dialogs.changes import change_lines, confirm_changes, limit_changes, rising_ldos
from benchctl.tui.dialogs.dialog import confirm
from benchctl.tui.dialogs.files import ask_what_to_open, ask_where_to_save, save_with_comments
from benchctl.tui.dialogs.textbox import ask
from benchctl.tui.session.session import KEPT_EVENTS
from benchctl.tui.shell.workspace import Workspace


async def open_profile(app: Workspace) -> None:
    def parse(text: str) -> Profile:
        profile = read_profile(find_profile(text))
        session = app.sessions.opened.get(profile.chip.name)
        if session and session.chip.source != profile.chip.source:
            raise InputError(f"a tab has another chip file named {profile.chip.name}. Rename one.")
        return profile

    examples = sorted(example_names(), key=lambda name: not name.startswith(app.tab.chip.name))
    text = "A file's path, or an example's name."
    profile = await ask_what_to_open(app, "Open a profile", text, parse, SUFFIXES, examples)
    if profile.chip.name not in app.sessions.names:
        app.sessions.add(profile.chip)
    await app.show_tab(profile.chip.name)
    session = app.tab.session
    if session.status != "SIMULATED":
        if "board" not in profile.kept:
            profile = on_board_of(profile, session.profile)
            reset = ChipState.after_reset(profile.chip)
            check_change(reset, profile.board.limits, whole_settings(profile))
        if not await _agrees_to_open(app, profile):
            return
    session.stop_playing()
    session.open_profile(profile)
    app.tab.show_controls()
    if session.held_profile:
        app.tell("Held, with its limits. g sends it, and d drops it.")
    elif steps := step_count(profile.steps):
        app.tell(f"Opened. p plays its {count(steps, 'step')}.")
    else:
        app.tell("Opened.")


async def _agrees_to_open(app: Workspace, profile: Profile) -> bool:
    session = app.tab.session
    after = ChipState.after_reset(profile.chip).with_codes(whole_settings(profile))
    limits = limit_changes(profile.chip, session.board.limits, profile.board.limits)
    question = "Is the profile for this board? Opening it changes:"
    yes = "send these changes" if session.held is None else "hold these changes"
    while True:
        shown = session.known
        if not await confirm_changes(
            app, "Open a profile", shown, after, question, yes, "open nothing", limits
        ):
            return False
        # All off works under the question, and then more would come on than was shown.
        if set(rising_ldos(session.known, after)) <= set(rising_ldos(shown, after)):
            return True


async def save_state(app: Workspace, profile: Profile, state: ChipState) -> None:
    path = await ask_where_to_save(app, "Save the settings", f"{profile.chip.name}-settings.yaml")
    profile = await _keeping_limits(app, profile, path)
    text = profile_text(profile, path, state)
    read_profile(path, text=text)  # which refuses settings beyond the limits that were kept
    await save_with_comments(app, path, text, profile.path)
    app.tell(f"Saved {path}.")


async def _keeping_limits(app: Workspace, profile: Profile, path: Path) -> Profile:
    """Saving over a board's profile must not drop its limits unasked."""
    try:
        stored = read_profile(path, profile.chip)
    except InputError:  # a new file, or one that the user has agreed to replace
        return profile
    if "board" not in profile.kept:
        return replace(profile, kept=stored.kept | profile.kept)
    if changes := limit_changes(profile.chip, stored.board.limits, profile.board.limits):
        text = "\n".join([f"The limits in {path} cannot be kept:", "", *change_lines(changes)])
        if not await confirm(app, "Save the settings", text, "replace them", "save nothing"):
            raise InterruptError("cancelled.")
    return profile


async def save_profile(app: Workspace) -> None:
    session = app.tab.session
    session.require_known()
    await save_state(app, session.wanted_profile, session.wanted)


async def save_recording(app: Workspace) -> None:
    session = app.tab.session
    events, start = list(session.history), session.before_history
    path = await ask_where_to_save(app, "Save the recording", f"{session.chip.name}-recording.yaml")
    start = start if start and start.is_complete else None
    save_text(path, recorded_profile(session.profile, path, events, start), overwrite=True)
    partial = f" It holds the last {KEPT_EVENTS:,} events." if len(events) == KEPT_EVENTS else ""
    app.tell(f"Saved {path}.{partial} Open it and press p to replay.")


async def export_array(app: Workspace) -> None:
    await _export(app, "Export a C array", array_source, f"{app.tab.chip.name}_settings.h")


async def export_driver(app: Workspace) -> None:
    await _export(app, "Export a C driver", driver_source, f"{app.tab.chip.name}.c")


async def export_header(app: Workspace) -> None:
    await _export(app, "Export the driver's header", header_source, f"{app.tab.chip.name}.h")


async def _export(
    app: Workspace, heading: str, source_of: Callable[[Chip, Codes, BoardSection], str], name: str
) -> None:
    session = app.tab.session
    session.require_known()
    # `settings` has the LDOs in the order in which they rose.
    source = source_of(session.chip, session.settings | session.wanted.codes(), session.section)
    path = await ask_where_to_save(app, heading, name)
    save_text(path, source, overwrite=True)
    app.tell(f"Saved {path}.")


async def set_supply(app: Workspace) -> None:
    session, section = app.tab.session, app.tab.session.profile.board

    async def volts(text: str, present_nv: int) -> int:
        return await ask(
            app, "Supply", text, flows.power.parse_volts, format_quantity(present_nv, "V")
        )

    has_supply = session.bench and session.bench.supply
    if has_supply:
        vin_nv = await flows.power.ask_vin(app)
    else:
        text = "VIN. Only the estimate and sweeps use it."
        vin_nv = await volts(text, section.vin_nv or TYPICAL_VIN_NV)
    led_vf_nv = await volts("The LEDs' forward voltage.", section.led_vf_nv or TYPICAL_LED_VF_NV)
    texts = {"vin": format_quantity(vin_nv, "V"), "led_vf": format_quantity(led_vf_nv, "V")}
    section = replace(section, vin_nv=vin_nv, led_vf_nv=led_vf_nv)
    session.adopt(with_board(session.profile, section, **texts))
    if has_supply:
        flows.power.move_supply(app, vin_nv)
