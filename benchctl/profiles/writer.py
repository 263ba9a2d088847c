"""Profiles as text that a person can read and edit."""

import json
import os
import re
from collections.abc import Iterator
from pathlib import Path

from benchctl.base.errors import InputError
from benchctl.base.yamltree import Node
from benchctl.chips.state import ChipState
from benchctl.chips.values import describe
from benchctl.profiles.model import FORMAT, Profile


def scalar(text: str, inline: bool = False) -> str:
    """`text`, quoted only where YAML would misread it."""
    safe = r"\w[\w ./%+-]*" if inline else r"\w[\w ./%+,-]*"
    if re.fullmatch(safe, text) and text == text.strip():
        return text
    quoted = json.dumps(text, ensure_ascii=False)
    return re.sub("[\x7f-\xa0\u2028\u2029\ufeff]", lambda m: f"\\u{ord(m[0]):04x}", quoted)


def _inline(node: Node) -> str:
    if node.pairs is not None:
        return "{" + ", ".join(f"{_inline(k)}: {_inline(v)}" for k, v in node.pairs) + "}"
    if node.items is not None:
        return "[" + ", ".join(map(_inline, node.items)) + "]"
    return scalar(node.text or "", inline=True)


def _lines(node: Node) -> Iterator[str]:
    """Lists of steps and their keys take a line each; anything deeper stays inline."""
    for item in node.items or ():
        for index, line in enumerate(_lines(item) if item.pairs else [_inline(item)]):
            yield ("  " if index else "- ") + line
    for key, value in node.pairs or ():
        if value.items and value.depth > 1:
            yield f"{_inline(key)}:"
            yield from (f"  {line}" for line in _lines(value))
        else:
            yield f"{_inline(key)}: {scalar(value.text) if value.text else _inline(value)}"


def _section(name: str, lines: list[str]) -> list[str]:
    return [f"{name}:", *(f"  {line}" for line in lines)] if lines else []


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
    kept = {name: list(_lines(node)) for name, node in profile.kept.items()}
    lines = [f"format: {FORMAT}", f"chip: {scalar(source)}"]
    lines += _section("board", kept.get("board", []))
    lines += _section("settings", _settings_lines(profile, state) if state else [])
    lines += _section("steps", kept.get("steps", []) if steps is None else steps)
    return "\n".join(lines) + "\n"
