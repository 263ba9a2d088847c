"""The shipped tours."""

from dataclasses import replace

from benchctl.base.errors import InputError
from benchctl.base.files import shipped_dir
from benchctl.chips.model import Chip
from benchctl.chips.state import Codes
from benchctl.profiles.model import Profile, Say, Set
from benchctl.profiles.player import Player
from benchctl.profiles.reader import read_profile


def demo_names() -> list[str]:
    return sorted(path.stem for path in (shipped_dir() / "demos").glob("*.yaml"))


def demo_profile(chip: Chip) -> Profile:
    if chip.source not in demo_names():
        raise InputError(
            f"the {chip.label} has no demo. Write its steps in a profile, and run that."
        )
    profile = read_profile(shipped_dir() / "demos" / f"{chip.name}.yaml")
    return _without_pins(profile) if chip.pins_tied_high and chip.gpio else profile


def _without_pins(profile: Profile) -> Profile:
    """The tour up to the caption of its first part about the LDOs, which shows their pins."""
    rails = {control.name for control in profile.chip.of_kind("ldo", "pin")}
    end = 0
    for index, step in enumerate(profile.steps):
        if isinstance(step, Say):
            end = index
        if isinstance(step, Set) and rails & dict(step.settings).keys():
            break
    line, texts, _ = profile.settings
    kept = tuple((name, text) for name, text in texts if name not in rails)
    settings = Set(line, kept, (line,) * len(kept))
    return replace(profile, settings=settings, steps=profile.steps[:end])


class DemoPlayer(Player):
    """A tour is written for any board, so it is trimmed to this one's limits."""

    def change(self, codes: Codes) -> None:
        limits, state = self.board.limits, self.board.known
        trimmed: dict[str, int] = {}
        for name, code in codes.items():
            control = state.chip.controls[name]
            if control.kind == "leds" and limits.leds is not None:
                code &= limits.leds
            elif control.kind in ("current", "gain", "ldo"):
                ceiling = limits.ceiling(state.with_codes(trimmed), control)
                code = control.choices[min(control.choices.index(code), ceiling)]
            trimmed[name] = code
        self.board.change(trimmed)
