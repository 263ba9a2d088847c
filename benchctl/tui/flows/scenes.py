"""Making a tour of one's own, a scene at a time. Its file is saved with each."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from benchctl.base.errors import InputError
from benchctl.base.files import shipped_dir
from benchctl.base.text import count, plain
from benchctl.base.yamltext import block_lines
from benchctl.chips.model import Chip
from benchctl.chips.state import ChipState
from benchctl.profiles.model import Profile, on_board_of, settings_codes
from benchctl.profiles.reader import read_profile
from benchctl.profiles.scenes import Effect, is_tour, scene_lines, scenes_of
from benchctl.profiles.steps import Say
from benchctl.profiles.writer import profile_text
from benchctl.tui.dialogs.dialog import choose, confirm
from benchctl.tui.dialogs.files import ask_where_to_save, save_with_comments
from benchctl.tui.dialogs.textbox import ask
from benchctl.tui.session.session import Session
from benchctl.tui.shell.workspace import Workspace


async def add(app: Workspace) -> None:
    session = app.tab.session
    session.require_known()
    chip = session.chip
    heading = "Add a scene"
    text = "Its caption. What stands before a colon is shown in large letters."
    caption = await ask(app, heading, text, _caption)
    effects: dict[Effect, str] = {
        "plain": "Show the panel's settings",
        "slowed": f"Draw the frame that sets {chip.currents[0].name}, slowly",
        "falling": "Let the supply fall to 3 V",
    }
    index = await choose(app, heading, "How does it play?", list(effects.values()))
    tour, path = await _tour_to_change(app, heading)
    # `settings` has the LDOs in the order in which they rose.
    codes = session.settings | session.wanted.codes()
    steps = list(block_lines(tour.kept["steps"])) if tour.steps else []
    await _save(app, tour, path, steps + scene_lines(chip, caption, codes, list(effects)[index]))
    scenes = len(scenes_of(session.profile, with_supply=True))
    app.tell(
        f"Scene {scenes} is saved in {path.name}. Set the panel for the next, or D plays them."
    )


async def remove_last(app: Workspace) -> None:
    session = app.tab.session
    if not is_tour(session.profile):
        raise InputError("no tour is open. Open one with o, or add a scene.")
    heading = "Remove the last scene"
    tour, path = await _tour_to_change(app, heading)
    starts = [(n, step) for n, step in enumerate(tour.steps) if isinstance(step, Say)]
    if not starts:
        raise InputError(f"{path} has no scene left.")
    place, caption = starts[-1]
    if await confirm(app, heading, plain(caption.message), "remove it", "keep it"):
        node = tour.kept["steps"]
        kept = replace(node, items=(node.items or [])[:place])
        await _save(app, tour, path, list(block_lines(kept)))
        app.tell(f"{path.name} now has {count(len(starts) - 1, 'scene')}.")


def _caption(text: str) -> str:
    if not text.strip():
        raise InputError("type what the room is to read.")
    return plain(text.strip())


async def _tour_to_change(app: Workspace, heading: str) -> tuple[Profile, Path]:
    """It asks once for the file, and after that takes up any edit that has been made there."""
    session = app.tab.session
    profile = session.profile
    if profile.path and profile.path == session.tour_path and profile.path.exists():
        return read_profile(profile.path, session.chip), profile.path
    if not is_tour(profile):
        stored = partial(_stored_tour, session.chip)
        suggestion = f"{session.chip.name}-demo.yaml"
        path = await ask_where_to_save(app, heading, suggestion, lambda path: bool(stored(path)))
        return stored(path) or on_board_of(Profile(session.chip), profile), path
    if profile.path and not profile.path.is_relative_to(shipped_dir()) and profile.path.exists():
        question = f"Change {profile.path}?"
        if await confirm(app, heading, question, "change it", "save a copy"):
            return read_profile(profile.path, session.chip), profile.path
    return profile, await ask_where_to_save(app, heading, f"{session.chip.name}-demo.yaml")


def _stored_tour(chip: Chip, path: Path) -> Profile | None:
    try:
        profile = read_profile(path, chip)
    except InputError:
        return None
    return profile if is_tour(profile) else None


async def _save(app: Workspace, tour: Profile, path: Path, steps: list[str]) -> None:
    session = app.tab.session
    text = profile_text(tour, path, _starting_state(session, tour), steps)
    saved = read_profile(path, text=text)  # which refuses a scene beyond the file's limits
    await save_with_comments(app, path, text, tour.path)
    # The limits in force stay, whatever the file now says.
    session.adopt(on_board_of(saved, session.profile))
    session.tour_path = saved.path
    app.tour = None


def _starting_state(session: Session, tour: Profile) -> ChipState | None:
    if not tour.settings.settings:
        return None
    return ChipState.after_reset(session.chip).with_codes(settings_codes(tour))
