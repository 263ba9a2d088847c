"""Profiles as text that a person can read and edit."""

import os
from pathlib import Path

from benchctl.base.errors import InputError
from benchctl.base.yamltext import block_lines, scalar, section
from benchctl.chips.state import ChipState
from benchctl.chips.values import describe
from benchctl.profiles.model import FORMAT, Profile


def _settings_lines(profile: Profile, state: ChipState) -> list[str]:
    """In the order of the opened profile, which is the order in which LDOs come up."""
    lines, codes = [], state.codes()
    for name in dict(profile.settings.settings) | dict.fromkeys(codes, ""):
        code = codes[name]
        control = state.chip.controls[name]
        if code in control.reserved:
            raise InputError(
                f"{name} holds a reserved code, which settings cannot. Change it first."
            )
        lines.append(f"{name}: {scalar(describe(state, control, code))}")
    return lines


def profile_text(
    profile: Profile, path: Path, state: ChipState | None, steps: list[str] | None = None
) -> str:
    """A profile for `path`, with the settings of `state`.

    It keeps the `board` of `profile`, and its `steps` unless others are given.
    """
    if state is not None and not state.is_complete:
        raise InputError(
            "the chip's state is not known, so there is nothing to save. Resend first."
        )
    source = profile.chip.source
    if Path(source).is_absolute() and Path(source).is_relative_to(path.absolute().parent):
        source = os.path.relpath(source, path.absolute().parent)
    kept = {name: list(block_lines(node)) for name, node in profile.kept.items()}
    lines = [f"format: {FORMAT}", f"chip: {scalar(source)}"]
    lines += section("board", kept.get("board", []))
    lines += section("settings", _settings_lines(profile, state) if state else [])
    lines += section("steps", kept.get("steps", []) if steps is None else steps)
    return "\n".join(lines) + "\n"
