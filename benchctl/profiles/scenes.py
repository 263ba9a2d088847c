"""A profile as a tour: its scenes, where they leave the chip, and adding one."""

from collections.abc import Iterator, Sequence
from typing import Literal

from benchctl.base.clock import SECOND
from benchctl.base.errors import InputError, LimitError
from benchctl.base.yamltext import scalar
from benchctl.board.limits import Limits
from benchctl.chips.model import Chip
from benchctl.chips.state import ChipState, Codes
from benchctl.chips.values import describe_all, parse_settings
from benchctl.profiles.checker import ramp_codes
from benchctl.profiles.model import Profile, Set
from benchctl.profiles.steps import MoveVin, Ramp, RawWrite, Repeat, Reset, Say, Step, Wait

SHOWN_S = 5  # for a scene that states no time
Scene = tuple[Step, ...]
Effect = Literal["plain", "slowed", "falling"]


def is_tour(profile: Profile) -> bool:
    return any(isinstance(step, Say) and not step.waits for step in profile.steps)


def require_tour(profile: Profile) -> None:
    if not is_tour(profile):
        raise InputError(
            f"{profile.path} has no caption among its steps, outside a repeat, so it is no tour. "
            "Add one, or give it as --profile to play the stock tour within its limits."
        )


def scenes_of(profile: Profile, with_supply: bool) -> list[Scene]:
    """Each caption or prompt begins one. One that moves the supply is left out if none can be."""
    opening: list[Step] = []
    scenes: list[list[Step]] = []
    for step in profile.steps:
        if isinstance(step, Say):
            scenes.append([step] if scenes else [step, *opening])
        elif scenes:
            scenes[-1].append(step)
        else:
            opening.append(step)
    for scene in scenes:
        if not any(map(_takes_time, _flat(scene))):
            scene.append(Wait(scene[0].line, SHOWN_S * SECOND))
    return [tuple(scene) for scene in scenes if with_supply or not supply_targets_nv(scene)]


def supply_targets_nv(steps: Sequence[Step]) -> list[int]:
    return [step.vin_nv for step in _flat(steps) if isinstance(step, MoveVin)]


def codes_after(chip: Chip, steps: Sequence[Step]) -> dict[str, int]:
    """Where these steps leave each control that they set, in the order last set."""
    along = list(_codes_along(chip, steps))
    return along[-1] if along else {}


def highest_rails_nv(profile: Profile) -> dict[str, int]:
    """The highest voltage of each LDO that the profile turns on, by its label."""
    chip = profile.chip
    highest_nv: dict[str, int] = {}
    for codes in _codes_along(chip, (profile.settings, *profile.steps)):
        for ldo in chip.of_kind("ldo"):
            if ldo.name in codes and (nv := ldo.values[codes[ldo.name]]):
                highest_nv[ldo.label] = max(nv, highest_nv.get(ldo.label, 0))
    return highest_nv


def beyond_limits(profile: Profile, limits: Limits) -> list[str]:
    """The controls that the profile sets past the limits, which a tour then lowers."""
    reset = ChipState.after_reset(profile.chip)
    names: dict[str, None] = {}
    for codes in _codes_along(profile.chip, (profile.settings, *profile.steps)):
        state = reset.with_codes(codes)
        for control in profile.chip.of_kind("current", "ldo"):
            try:
                limits.check(reset, state, [control])
            except LimitError:
                names[control.name] = None
    return list(names)


def scene_lines(chip: Chip, caption: str, codes: Codes, effect: Effect) -> list[str]:
    """A scene as a file's steps. It names every control, so scenes can be moved and deleted."""
    reset = ChipState.after_reset(chip)
    texts = describe_all(reset, codes)
    lines = [f"- caption: {scalar(caption)}"]
    if effect == "slowed":
        level = chip.currents[0]
        lowest = describe_all(reset, {**codes, level.name: level.choices[0]})
        lines += [_set_line(lowest), _set_line({level.name: texts[level.name]}), "  slowly: 9 s"]
    else:
        lines.append(_set_line(texts))
    if effect == "falling":
        lines += ["- wait: 1 s", "- vin: {to: 3 V, over: 5 s}"]
    return [*lines, f"- wait: {SHOWN_S} s"]


def _set_line(texts: dict[str, str]) -> str:
    settings = ", ".join(f"{name}: {scalar(text, inline=True)}" for name, text in texts.items())
    return f"- set: {{{settings}}}"


def _flat(steps: Sequence[Step], seen: set[int] | None = None) -> Iterator[Step]:
    """The steps with no repeats: each block's come once, however often it is repeated."""
    seen = set() if seen is None else seen
    for step in steps:
        if not isinstance(step, Repeat):
            yield step
        elif step.times and id(step.steps) not in seen:
            seen.add(id(step.steps))
            yield from _flat(step.steps, seen)


def _takes_time(step: Step) -> bool:
    if isinstance(step, Wait | Ramp | MoveVin):
        return step.duration_ns > 0
    if isinstance(step, Set):
        return step.slowly_ns > 0
    return isinstance(step, Say) and step.waits


def _codes_along(chip: Chip, steps: Sequence[Step]) -> Iterator[dict[str, int]]:
    """The codes set so far, after each step and each code of a ramp."""
    codes: dict[str, int] = {}
    for step in steps:
        for each in _flat([step]):
            state = ChipState.after_reset(chip).with_codes(codes)
            if isinstance(each, Reset):
                codes = {}
                yield codes
            for changed in _changes(state, each):
                kept = {name: code for name, code in codes.items() if name not in changed}
                codes = kept | changed
                yield codes


def _changes(state: ChipState, step: Step) -> Iterator[dict[str, int]]:
    if isinstance(step, Set):
        yield parse_settings(state, step.settings)
    elif isinstance(step, Ramp):
        yield from ({step.control: code} for code in ramp_codes(state, step))
    elif isinstance(step, RawWrite):
        for address, value in step.writes:
            controls = state.chip.controls_in(address)
            codes = {each: each.bits.extract(value) for each in controls if each.bits}
            yield {each.name: code for each, code in codes.items() if code not in each.reserved}
